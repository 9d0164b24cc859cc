package api

// Mirrored is the answer to mirror. Mirrors holds peer ids, and Link now names them.
type Mirrored struct {
	ID       string   `json:"id"`
	Mirrors  []string `json:"mirrors"`
	Link     string   `json:"link"`
	Warnings []string `json:"warnings,omitempty"`
}

package cli

import "github.com/tdht-project/tdht/internal/qr"

// sayWeb prints a video's web address, if it has one, and its QR code.
func (a *app) sayWeb(address string) {
	if address == "" {
		return
	}
	a.say("To watch in a browser, with nothing to install:")
	a.say("  %s", address)
	rows, _ := qr.Rows(address) // none if it is too long for a code
	for _, text := range qr.Lines(rows) {
		if isTerminal(a.Stdout) {
			text = "\x1b[97;40m" + text + "\x1b[0m" // whatever the terminal's own colours are
		}
		a.print("  " + text + "\n")
	}
	a.say("")
}

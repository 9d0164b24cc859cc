package advice

import "testing"

func TestReword(t *testing.T) {
	for text, want := range map[string]string{
		"raise Config.CacheSize, or add Config.MDNS.":           "raise --cache-size, or add --mdns.",
		"add Config.RelayVia and a node that sets Config.Relay": "add --relay-via and a node that runs --relay",
		`"a \" Config.Dir.mp4" needs PublishOptions.Copy`:       `"a \" Config.Dir.mp4" needs --copy`,
		"/home/MyConfig.Old is full":                            "/home/MyConfig.Old is full",
	} {
		if got := Reword(text); got != want {
			t.Errorf("%s becomes %s; want %s", text, got, want)
		}
	}
}

package node

import (
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

// scrape returns each sample by its name and label values, and histograms' counts.
func scrape(t *testing.T, from prometheus.Gatherer) map[string]float64 {
	t.Helper()
	families, err := from.Gather()
	if err != nil {
		t.Fatal(err)
	}
	samples := map[string]float64{}
	for _, f := range families {
		for _, m := range f.GetMetric() {
			key := f.GetName()
			for _, label := range m.GetLabel() {
				key += " " + label.GetValue()
			}
			samples[key] = m.GetCounter().GetValue() + m.GetGauge().GetValue() + float64(m.GetHistogram().GetSampleCount())
		}
	}
	return samples
}

func TestMetricsFollowAViewing(t *testing.T) {
	t.Parallel()
	registry := prometheus.NewPedanticRegistry()
	origin, viewer := testNode(t, Config{}), testNode(t, Config{Metrics: registry})
	v, data := publishNoise(t, origin, 1, 200_000, 20*time.Second)
	r, err := viewer.Open(t.Context(), v.Link)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	if _, err := r.Read(make([]byte, 1)); err != nil {
		t.Fatal(err)
	}
	for name, least := range map[string]float64{
		"tdht_received_bytes_total origin":        float64(len(data)),
		"tdht_cache_bytes":                        float64(len(data)),
		"tdht_start_seconds":                      1,
		"tdht_record_updates_total":               1,
		"tdht_peers":                              1,
		"tdht_videos cached":                      1,
		"tdht_reachability local":                 1,
		"libp2p_identify_identify_total outbound": 1,
	} {
		soon(t, name+" has risen", func() bool { return scrape(t, registry)[name] >= least })
	}
	if err := viewer.Close(); err != nil {
		t.Fatal(err)
	}
	testNode(t, Config{Metrics: registry}) // the registry is free again
}

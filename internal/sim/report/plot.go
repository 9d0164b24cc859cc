package report

import (
	"cmp"
	"fmt"
	"image/color"
	"io"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
)

// captions say what a figure means. Others are plotted under their names.
var captions = map[string]string{
	"origin_share":  "origin's share of the bytes delivered",
	"origin_load":   "origin's bytes for each byte played",
	"origin_copies": "copies sent by the origin",
	"continuity":    "playing time / (playing time + stalls)",
	"start_mean_s":  "mean wait for the first frame (s)",
	"start_p50_s":   "median wait for the first frame (s)",
	"server_stress": "origin's mean rate, in streams",
	"hit_ratio":     "blocks that a partner held",
	"prefetch_hits": "next videos whose start was prefetched",

	"lookup_messages_per_s": "DHT lookup messages a second",
}

// palette is Okabe and Ito's, which colour-blind readers can tell apart.
var palette = []color.RGBA{{0, 114, 178, 255}, {230, 159, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {213, 94, 0, 255}}

// Save writes SCENARIO.json, SCENARIO.csv and a SCENARIO-METRIC.svg for each figure.
func (r *Report) Save(dir string) error {
	err := cmp.Or(save(dir, r.Scenario+".json", r.WriteJSON), save(dir, r.Scenario+".csv", r.WriteCSV))
	for _, metric := range r.metrics() {
		if err == nil {
			err = save(dir, r.Scenario+"-"+metric+".svg", func(to io.Writer) error { return r.WriteSVG(to, metric) })
		}
	}
	return err
}

func save(dir, name string, write func(io.Writer) error) error {
	f, err := os.Create(filepath.Join(dir, name))
	if err != nil {
		return err
	}
	return cmp.Or(write(f), f.Close())
}

// series is points with the spread over seeds.
type series struct {
	plotter.XYs
	plotter.YErrors
}

func (s *series) add(x float64, of summary) {
	if of.n > 0 {
		s.XYs = append(s.XYs, plotter.XY{X: x, Y: of.mean})
		s.YErrors = append(s.YErrors, struct{ Low, High float64 }{of.mean - of.low, of.high - of.mean})
	}
}

// WriteSVG plots one figure: a bar for each scheme, or a line through a sweep.
// Whiskers reach the least and the most over seeds.
func (r *Report) WriteSVG(to io.Writer, metric string) error {
	p := plot.New()
	p.Title.Text = fmt.Sprintf("%s: %s", r.Scenario, cmp.Or(captions[metric], metric))
	for _, f := range []*font.Font{&p.Title.TextStyle.Font, &p.X.Label.TextStyle.Font, &p.X.Tick.Label.Font, &p.Y.Tick.Label.Font, &p.Legend.TextStyle.Font} {
		f.Variant = "Sans"
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = nil, color.Gray{Y: 225}
	p.Add(grid)
	draw := r.bars
	if len(r.points()) > 1 {
		draw = r.lines
	}
	if err := draw(p, metric); err != nil {
		return err
	}
	svg, err := p.WriterTo(15*vg.Centimeter, 8*vg.Centimeter, "svg")
	if err == nil {
		_, err = svg.WriteTo(to)
	}
	return err
}

func (r *Report) bars(p *plot.Plot, metric string) error {
	var all series
	for i, scheme := range r.schemes() {
		s := r.summary(scheme, r.points()[0], metric)
		bar, err := plotter.NewBarChart(plotter.Values{s.mean}, 1.5*vg.Centimeter)
		if err != nil {
			return err
		}
		bar.XMin, bar.Color, bar.LineStyle.Width = float64(i), palette[i%len(palette)], 0
		p.Add(bar)
		all.add(float64(i), s)
	}
	whiskers, err := plotter.NewYErrorBars(all)
	if err != nil {
		return err
	}
	p.Add(whiskers)
	p.NominalX(r.schemes()...)
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = -0.5, float64(len(r.schemes()))-0.5, 0, cmp.Or(p.Y.Max*1.05, 1)
	return nil
}

func (r *Report) lines(p *plot.Plot, metric string) error {
	points := slices.SortedFunc(slices.Values(r.points()), func(a, b Point) int { return cmp.Compare(a.X, b.X) })
	for i, scheme := range r.schemes() {
		var s series
		for _, at := range points {
			s.add(at.X, r.summary(scheme, at, metric))
		}
		if len(s.XYs) == 0 {
			continue
		}
		line, marks, err1 := plotter.NewLinePoints(s)
		whiskers, err2 := plotter.NewYErrorBars(s)
		if err := cmp.Or(err1, err2); err != nil {
			return err
		}
		ink := palette[i%len(palette)]
		line.Color, marks.Color, whiskers.Color, marks.Shape = ink, ink, ink, plotutil.Shape(i)
		p.Add(line, marks, whiskers)
		p.Legend.Add(scheme, line, marks)
	}
	var ticks plot.ConstantTicks
	for _, at := range points {
		ticks = append(ticks, plot.Tick{Value: at.X, Label: at.Text})
	}
	p.X.Label.Text, p.X.Tick.Marker, p.Legend.Top = r.Sweep, ticks, true
	p.X.Max += (p.X.Max - p.X.Min) * 0.35 // room for the legend
	return nil
}

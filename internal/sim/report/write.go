package report

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
)

// WriteJSON writes one line.
func (r *Report) WriteJSON(to io.Writer) error { return json.NewEncoder(to).Encode(r) }

// WriteCSV writes a row for each run.
func (r *Report) WriteCSV(to io.Writer) error {
	metrics := r.metrics()
	rows := [][]string{{"scenario", "scheme", "seed"}}
	if r.Sweep != "" {
		rows[0] = append(rows[0], r.Sweep)
	}
	rows[0] = append(rows[0], metrics...)
	for _, run := range r.Runs {
		row := []string{r.Scenario, run.Scheme, strconv.FormatUint(run.Seed, 10)}
		if r.Sweep != "" {
			row = append(row, run.Point.Text)
		}
		for _, metric := range metrics {
			cell := ""
			if value, ok := run.Metrics[metric]; ok {
				cell = strconv.FormatFloat(value, 'f', -1, 64)
			}
			row = append(row, cell)
		}
		rows = append(rows, row)
	}
	return csv.NewWriter(to).WriteAll(rows)
}

// WriteTable writes a column for each scheme, for people.
func (r *Report) WriteTable(to io.Writer) error {
	table := tabwriter.NewWriter(to, 0, 0, 3, ' ', 0)
	for i, at := range r.points() {
		title := r.Scenario
		if r.Sweep != "" {
			title += ", " + r.Sweep + " " + at.Text
		}
		if i > 0 {
			fmt.Fprintln(table)
		}
		fmt.Fprintf(table, "%s\t%s\n", title, strings.Join(r.schemes(), "\t"))
		for _, metric := range r.metrics() {
			fmt.Fprint(table, metric)
			for _, scheme := range r.schemes() {
				switch s := r.summary(scheme, at, metric); {
				case s.n == 0:
					fmt.Fprint(table, "\t-")
				case s.low == s.high:
					fmt.Fprintf(table, "\t%s", short(s.mean))
				default:
					fmt.Fprintf(table, "\t%s (%s to %s)", short(s.mean), short(s.low), short(s.high))
				}
			}
			fmt.Fprintln(table)
		}
	}
	return table.Flush()
}

func short(x float64) string {
	if x >= 1000 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	if x < 1 {
		return strconv.FormatFloat(math.Round(x*1e4)/1e4, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', 3, 64)
}

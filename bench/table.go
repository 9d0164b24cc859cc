package main

import (
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/tdht-project/tdht/bench/internal/tool"
)

// column is what one program measured, a run for each seed.
type column struct {
	name string
	runs []tool.Figures
}

// values returns the column's values of a figure, sorted.
func (c column) values(figure string) (values []float64) {
	for _, run := range c.runs {
		if value, ok := run[figure]; ok {
			values = append(values, value)
		}
	}
	slices.Sort(values)
	return values
}

// printTable prints a Markdown table with a row for each figure: each column's
// median and range, and the first column's median over each other's.
func printTable(w io.Writer, columns []column) error {
	head, runs, figures := []string{"figure"}, []string{"runs"}, tool.Figures{}
	for i, c := range columns {
		head, runs = append(head, c.name), append(runs, strconv.Itoa(len(c.runs)))
		if i > 0 {
			head, runs = append(head, "ratio"), append(runs, "")
		}
		for _, run := range c.runs {
			maps.Copy(figures, run)
		}
	}
	rows := [][]string{head, slices.Repeat([]string{"---"}, len(head)), runs}
	for _, figure := range slices.Sorted(maps.Keys(figures)) {
		row := []string{figure}
		for i, c := range columns {
			row = append(row, summary(c.values(figure)))
			if i > 0 {
				row = append(row, ratio(columns[0].values(figure), c.values(figure)))
			}
		}
		rows = append(rows, row)
	}
	table := tabwriter.NewWriter(w, 0, 0, 1, ' ', 0)
	for _, row := range rows {
		fmt.Fprintf(table, "| %s\t|\n", strings.Join(row, "\t| "))
	}
	return table.Flush()
}

func summary(sorted []float64) string {
	if len(sorted) == 0 {
		return ""
	}
	least, most := number(sorted[0]), number(sorted[len(sorted)-1])
	if least == most {
		return least
	}
	return fmt.Sprintf("%s (%s to %s)", number(median(sorted)), least, most)
}

func ratio(sorted, baseline []float64) string {
	if len(sorted) == 0 || len(baseline) == 0 || median(baseline) == 0 {
		return ""
	}
	return fmt.Sprintf("%.2f", median(sorted)/median(baseline))
}

func median(sorted []float64) float64 {
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// number keeps four digits, which tell a continuity of 0.9996 from 1.
func number(value float64) string {
	if math.Abs(value) >= 1000 {
		return fmt.Sprintf("%.0f", value)
	}
	return fmt.Sprintf("%.4g", value)
}

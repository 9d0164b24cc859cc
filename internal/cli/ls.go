package cli

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/rivo/uniseg"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/plain"
)

const (
	usualColumns = 80
	// shortID leaves 42 bits of hash after the letters that all ids share.
	shortID = 16
	// minTitle is kept for the title however narrow the terminal is.
	minTitle = 10
)

func (a *app) lsCommand() *cobra.Command {
	var links bool
	cmd := &cobra.Command{
		Use:               "ls",
		Short:             "List what this node holds",
		Long:              "List what this node holds. Every command takes the shortened ids that it shows.",
		Example:           "  tdht-node ls\n  tdht-node ls --links",
		Args:              takes(),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              func(cmd *cobra.Command, _ []string) error { return a.ls(cmd.Context(), links) },
	}
	cmd.Flags().BoolVar(&links, "links", false, "show whole links in place of ids, and whole titles")
	return cmd
}

func (a *app) ls(ctx context.Context, links bool) error {
	c, err := a.offline(ctx)
	if err != nil {
		return err
	}
	list, err := api.Get[api.Videos](ctx, c, "videos")
	if err != nil {
		return err
	}
	if a.json {
		return printJSON(a, list)
	}
	if len(list.Videos)+len(list.Collections) == 0 {
		a.sayWrapped("", `No videos yet. Share one with "tdht-node publish FILE", or watch one with "tdht-node play LINK".`)
		return nil
	}
	for _, text := range table(grouped(list), links, a.columns()) {
		a.say("%s", text)
	}
	return nil
}

// grouped puts each collection before those of its videos that are here, which are indented
// and in playing order. The other videos come last.
func grouped(list api.Videos) (rows []api.Video) {
	byID, shown := map[string]api.Video{}, map[string]bool{}
	for _, v := range list.Videos {
		byID[v.ID] = v
	}
	for _, collection := range list.Collections {
		collection.Title = withCount(collection.Title, len(collection.Videos))
		rows = append(rows, collection)
		for _, entry := range collection.Videos {
			if v, held := byID[entry.ID]; held && !shown[v.ID] {
				v.Title, shown[v.ID] = "  "+v.Title, true
				rows = append(rows, v)
			}
		}
	}
	return append(rows, slices.DeleteFunc(slices.Clone(list.Videos), func(v api.Video) bool { return shown[v.ID] })...)
}

// columns returns the width of the terminal, or the usual one if there is none.
func (a *app) columns() int {
	if f, ok := a.Stdout.(*os.File); ok {
		if width, _, err := term.GetSize(int(f.Fd())); err == nil && width > 0 {
			return width
		}
	}
	return usualColumns
}

func (a *app) sayWrapped(indent, text string) {
	for _, part := range wrap(indent, text, a.columns()) {
		a.say("%s", part)
	}
}

// table returns the lines of ls. Unless it shows links, they fit in columns.
func table(videos []api.Video, links bool, columns int) (lines []string) {
	rows := [][4]string{{"ID", "STATE", "SIZE", "STORED"}}
	idLength := uniqueLength(videos)
	for _, v := range videos {
		id := v.ID[:min(idLength, len(v.ID))]
		if links {
			id = v.Link
		}
		rows = append(rows, [4]string{id, v.State, bytesText(v.Size), fmt.Sprintf("%d%%", 100*v.StoredBytes/max(v.Size, 1))})
	}
	var widths [4]int
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], len(cell))
		}
	}
	for i, v := range slices.Concat([]api.Video{{Title: "TITLE"}}, videos) {
		var text string
		for j, cell := range rows[i] {
			text += fmt.Sprintf("%-*s  ", widths[j], cell)
		}
		title := plain.Line(v.Title)
		if room := max(columns-len(text), minTitle); !links && cells(title) > room {
			title, _ = cut(title, room-1)
			title += "…"
		}
		lines = append(lines, text+title)
		lines = append(lines, wrap("  ! ", v.Problem, columns)...)
		lines = append(lines, wrap("  ", privateNote(v), columns)...)
		lines = append(lines, wrap("  ", mirrorNote(v), columns)...)
	}
	return lines
}

func privateNote(v api.Video) string {
	switch {
	case v.Locked:
		return "this node has no key for it, and carries it encrypted"
	case v.Private:
		return "private"
	}
	return ""
}

// uniqueLength returns how much of each id tells them all apart.
func uniqueLength(videos []api.Video) int {
	var ids []string
	for _, v := range videos {
		ids = append(ids, v.ID)
	}
	slices.Sort(ids)
	n := shortID
	for i := 1; i < len(ids); i++ {
		for n < len(ids[i]) && strings.HasPrefix(ids[i-1], ids[i][:n]) {
			n++
		}
	}
	return n
}

// cells returns how many columns s may take. Some terminals draw a joined emoji
// as one and others as its parts, so the wider counts.
func cells(s string) int {
	apart := 0
	for _, r := range s {
		apart += uniseg.StringWidth(string(r))
	}
	return max(apart, uniseg.StringWidth(s))
}

// cut splits s between two characters, after at most that many columns.
func cut(s string, columns int) (head, tail string) {
	for tail = s; tail != ""; {
		character, rest, _, _ := uniseg.FirstGraphemeClusterInString(tail, -1)
		if columns -= cells(character); columns < 0 {
			break
		}
		tail = rest
	}
	return s[:len(s)-len(tail)], tail
}

// wrap breaks text into lines that fit columns, at spaces where it can. The first
// begins with indent, and the others with as many spaces.
func wrap(indent, text string, columns int) (lines []string) {
	for text = plain.Line(text); text != ""; indent = strings.Repeat(" ", len(indent)) {
		head, tail := cut(text, max(columns-len(indent), minTitle))
		if space := strings.LastIndex(head, " "); tail != "" && tail[0] != ' ' && space > 0 {
			head = head[:space]
		} else if head == "" {
			head = text // one character that is wider than a line
		}
		lines, text = append(lines, indent+head), strings.TrimLeft(text[len(head):], " ")
	}
	return lines
}

package cli

import (
	"context"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/plain"
)

func (a *app) lsCommand() *cobra.Command {
	var links bool
	cmd := &cobra.Command{
		Use:               "ls",
		Short:             "List what this node holds",
		Example:           "  tdht-node ls\n  tdht-node ls --links",
		Args:              takes(),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              func(cmd *cobra.Command, _ []string) error { return a.ls(cmd.Context(), links) },
	}
	cmd.Flags().BoolVar(&links, "links", false, "show whole links in place of ids")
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
	if a.json || len(list.Videos) == 0 {
		return report(a, list, `No videos yet. Share one with "tdht-node publish FILE", or watch one with "tdht-node play LINK".`)
	}
	table := tabwriter.NewWriter(a.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "ID\tSTATE\tSIZE\tSTORED\tTITLE")
	for _, v := range list.Videos {
		if links {
			v.ID = v.Link
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%d%%\t%s\n", v.ID, v.State, bytesText(v.Size), 100*v.StoredBytes/max(v.Size, 1), plain.Line(v.Title))
	}
	return table.Flush()
}

func (a *app) rmCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "rm ID",
		Short:             "Forget a video; a published source file is never deleted",
		Example:           "  tdht-node rm ID    # ls lists the ids; a link works too",
		Args:              takes("a video's ID"),
		ValidArgsFunction: a.completeIDs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			v, err := ask[api.Ref](cmd.Context(), a.offline, "rm", api.Request{Link: args[0]})
			if err != nil {
				return err
			}
			return report(a, v, "Removed %s", v.Title)
		},
	}
}

// ask posts req to the node that connect returns.
func ask[T any](ctx context.Context, connect func(context.Context) (*api.Client, error), route string, req api.Request) (none T, err error) {
	c, err := connect(ctx)
	if err != nil {
		return none, err
	}
	return api.Post[T](ctx, c, route, req)
}

// completeIDs offers a running node's videos for the first n arguments.
func (a *app) completeIDs(n int) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, typed string) (ids []cobra.Completion, _ cobra.ShellCompDirective) {
		const noFiles = cobra.ShellCompDirectiveNoFileComp
		if len(args) >= n || a.findDir() != nil {
			return nil, noFiles
		}
		c, err := api.Connect(a.dir)
		if err != nil {
			return nil, noFiles
		}
		list, _ := api.Get[api.Videos](cmd.Context(), c, "videos")
		for _, v := range list.Videos {
			if strings.HasPrefix(v.ID, typed) {
				ids = append(ids, cobra.CompletionWithDesc(v.ID, plain.Line(v.Title)))
			}
		}
		return ids, noFiles
	}
}

using System.CommandLine;

namespace Sep2Server.Commands;

internal static class TemplateCommand
{
    private const string Route = "link-templates";

    public static Command Create()
    {
        var (api, id) = (new ApiOptions(), new Argument<string>("ID"));
        var verbs = new RecordVerbs(api, Route, id);
        return api.Group(
            "template",
            "Keep point lists for many plants' links, through a running server's API.",
            Verb.Of("list", "List the templates.", "sep2 template list", async parsed =>
                api.PrintList(parsed, await api.ListAsync(parsed, Route), "There is no template.", "id")
            ),
            verbs.Show("Show a template's points.", "sep2 template show eeg-relays"),
            FileImport.Create(
                api,
                "import",
                "Create or replace a template from a point list.",
                "sep2 template import pv-park points.xlsx --dry-run",
                parsed => $"{parsed.PathOf(Route, id)}/import",
                [id]
            ),
            verbs.Remove(
                "Delete a template. Links keep the points that they got from it.",
                "sep2 template remove pv-park"
            )
        );
    }
}

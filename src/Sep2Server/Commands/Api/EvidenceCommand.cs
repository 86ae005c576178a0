using System.CommandLine;

namespace Sep2Server.Commands;

internal static class EvidenceCommand
{
    private const string SignedRoute = "evidence.zip";

    public static Command Create()
    {
        var api = new ApiOptions();
        return api.Group(
            "evidence",
            "Export what was ordered and what came of it, through a running server's API.",
            Export(api),
            Summary(api)
        );
    }

    private static Command Export(ApiOptions api)
    {
        var signed = new Option<bool>("--signed")
        {
            Description =
                "Write a ZIP archive of the CSV and its signed digest, for 'sep2 audit verify'. It needs --out.",
        };
        var command = Download(
            api,
            "export",
            "Export a CSV row for each order and device.",
            "sep2 evidence export --control backstop-1 --out backstop-1.csv",
            parsed => parsed.GetValue(signed) ? SignedRoute : "evidence",
            ("from", Verb.Text("--from", "TIME", "Only orders that ran at this time or later.")),
            ("to", Verb.Text("--to", "TIME", "Only orders that ran before this time.")),
            ("group", Verb.Text("--group", "ID", "Only this group's orders, and the others that reached its members.")),
            ("device", Verb.Text("--device", "ID", "Only this device, which may have been deleted.")),
            ("control", Verb.Text("--control", "ID", "Only this control.")),
            (
                "baseline",
                Verb.Text(
                    "--baseline",
                    "before|rating",
                    "What the curtailed energy is counted against. The default is before."
                )
            )
        );
        command.Add(signed);
        return command;
    }

    private static Command Summary(ApiOptions api)
    {
        var month = Verb.Text("--month", "YYYY-MM", "The month.");
        month.Required = true;
        return Download(
            api,
            "summary",
            "Export how many devices of each group were limited in a month, for how long and how far.",
            "sep2 evidence summary --month 2030-01 --time-zone Europe/Berlin",
            _ => "evidence/summary",
            ("month", month),
            (
                "timeZone",
                Verb.Text("--time-zone", "ZONE", "Whose midnight begins and ends the month. The default is UTC.")
            ),
            ("group", Verb.Text("--group", "ID", "Only this group."))
        );
    }

    private static Command Download(
        ApiOptions api,
        string name,
        string description,
        string example,
        Func<ParseResult, string> routeOf,
        params (string Parameter, Option<string> Option)[] filters
    )
    {
        var output = CommonOptions.Path("--out", "FILE", "A new file to write, in place of the output.");
        return Verb.Of(
            name,
            description,
            example,
            parsed =>
            {
                var file = parsed.GetValue(output);
                if (Path.Exists(file))
                {
                    throw new CommandException($"{file} exists already. Give --out a new name.");
                }

                var route = routeOf(parsed);
                if (route == SignedRoute && file is null)
                {
                    throw new CommandException("A signed export is a ZIP archive. Name it with --out.");
                }

                var query = ApiOptions.Query([
                    .. filters.Select(filter => (filter.Parameter, (object?)parsed.GetValue(filter.Option))),
                ]);
                return api.DownloadAsync(parsed, route + query, file);
            },
            [.. filters.Select(filter => filter.Option), output]
        );
    }
}

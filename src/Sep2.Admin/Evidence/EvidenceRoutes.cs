using System.Globalization;

namespace Sep2.Admin;

internal static class EvidenceRoutes
{
    private const string FileName = "evidence.csv";

    public static void Map(RouteGroupBuilder api)
    {
        api.MapGet("/evidence", ExportAsync)
            .WithTags("Dispatch")
            .Produces<string>(contentType: "text/csv")
            .WithSummary(
                "As CSV: who ordered what of each device and why, when it was sent and confirmed, and what was measured"
            );
        api.MapGet("/evidence.xlsx", ExportWorkbookAsync)
            .WithTags("Dispatch")
            .Produces<string>(contentType: Workbook.MediaType)
            .WithSummary("The evidence as a workbook for Excel");
        api.MapGet("/evidence.zip", ExportSignedAsync)
            .WithTags("Dispatch")
            .Produces<string>(contentType: "application/zip")
            .WithSummary("The same CSV in a ZIP archive, with a signed digest");
        api.MapGet("/evidence/summary", SummarizeAsync)
            .WithTags("Dispatch")
            .Produces<string>(contentType: "text/csv")
            .WithSummary("As CSV: how many devices of each group were limited in a month, for how long and how far");
    }

    private static async Task<IResult> ExportAsync(Query<EvidenceQuery> query, Actor actor, EvidenceQueries evidence) =>
        Csv.File(
            FileName,
            await evidence.OpenAsync(query.Value.Selection(actor.Scope)),
            query.Value.Columns(actor.Scope)
        );

    private static async Task<IResult> ExportWorkbookAsync(
        Query<EvidenceQuery> query,
        Actor actor,
        EvidenceQueries evidence,
        CancellationToken cancel
    ) =>
        await Workbook.FileAsync(
            "evidence.xlsx",
            await evidence.OpenAsync(query.Value.Selection(actor.Scope)),
            query.Value.Columns(actor.Scope),
            cancel
        );

    private static async Task<IResult> ExportSignedAsync(
        Query<EvidenceQuery> query,
        HttpRequest request,
        Actor actor,
        EvidenceQueries evidence,
        ExportSigner signer
    )
    {
        var rows = await evidence.OpenAsync(query.Value.Selection(actor.Scope));
        return await signer.SignAsync(request, actor.Name, FileName, file =>
            Csv.WriteAsync(file, rows, query.Value.Columns(actor.Scope), request.HttpContext.RequestAborted)
        );
    }

    private static async Task<IResult> SummarizeAsync(
        Query<SummaryQuery> query,
        Actor actor,
        AreaSummaries summaries,
        CancellationToken cancel
    )
    {
        var asked = query.Value;
        var rows = await summaries.OfAsync(actor.Scope, asked.Period(), asked.Group, cancel);
        return Csv.File(
            "evidence-summary.csv",
            rows.ToAsyncEnumerable(),
            ("month", _ => asked.Month),
            ("group", row => row.Group),
            ("type", row => row.Type),
            ("devices", row => row.Devices),
            ("hours", row => Math.Round(row.Hours, 4)),
            ("deviceHours", row => Math.Round(row.DeviceHours, 4)),
            ("meanLimitW", row => EvidenceColumns.Rounded(row.MeanLimitW)),
            ("meanReductionPct", row => EvidenceColumns.Rounded(row.MeanReductionPct))
        );
    }

    internal sealed record EvidenceQuery(
        DateTimeOffset? From,
        DateTimeOffset? To,
        Id<Group>? Group,
        Id<Device>? Device,
        Id<Control>? Control,
        Baseline? Baseline
    )
    {
        public EvidenceFilter Selection(Scope scope) =>
            new(scope, new Window { From = From, To = To }.Or(Interval.Always), Group, Device, Control);

        public (string Name, Func<Evidence, object?> Of)[] Columns(Scope scope) =>
            EvidenceColumns.Of(Baseline ?? Fleet.Baseline.Before, scope);
    }

    /// <param name="Month">Such as <c>2030-01</c>.</param>
    /// <param name="TimeZone">Whose midnight begins and ends the month. The default is UTC.</param>
    private sealed record SummaryQuery(string? Month, string? TimeZone, Id<Group>? Group)
    {
        public Interval Period()
        {
            var isMonth = DateTime.TryParseExact(
                Month,
                "yyyy-MM",
                CultureInfo.InvariantCulture,
                DateTimeStyles.None,
                out var first
            );
            if (!isMonth || first.Year is < 1970 or > 9998)
            {
                throw FleetException.Invalid("month", "Give a month from 1970 on, such as 2030-01.");
            }

            var zone = Zone.Given(TimeZone) ?? TimeZoneInfo.Utc;
            DateTimeOffset StartOf(DateTime day) => new DateTimeOffset(day, zone.GetUtcOffset(day)).ToUniversalTime();
            return new(StartOf(first), StartOf(first.AddMonths(1)));
        }
    }
}

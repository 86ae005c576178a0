using System.Globalization;

namespace Sep2.Admin;

internal static class EvidenceRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        api.MapGet("/evidence", ExportAsync)
            .WithTags("Dispatch")
            .Produces<string>(contentType: "text/csv")
            .WithSummary(
                "As CSV: who ordered what of each device and why, when it was sent and confirmed, and what was measured"
            );
        api.MapGet("/evidence/summary", SummarizeAsync)
            .WithTags("Dispatch")
            .Produces<string>(contentType: "text/csv")
            .WithSummary("As CSV: how many devices of each group were limited in a month, for how long and how far");
    }

    private static async Task<IResult> ExportAsync(Query<EvidenceQuery> query, EvidenceQueries evidence)
    {
        var asked = query.Value;
        var window = new Window { From = asked.From, To = asked.To }.Or(Interval.Always);
        var rows = await evidence.OpenAsync(new(window, asked.Group, asked.Device, asked.Control));
        return Csv.File("evidence.csv", rows, EvidenceColumns.Of(asked.Baseline ?? Baseline.Before));
    }

    private static async Task<IResult> SummarizeAsync(
        Query<SummaryQuery> query,
        AreaSummaries summaries,
        CancellationToken cancel
    )
    {
        var asked = query.Value;
        var rows = await summaries.OfAsync(asked.Period(), asked.Group, cancel);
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

    private sealed record EvidenceQuery(
        DateTimeOffset? From,
        DateTimeOffset? To,
        Id<Group>? Group,
        Id<Device>? Device,
        Id<Control>? Control,
        Baseline? Baseline
    );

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

namespace Sep2.Admin;

internal static class EvidenceRoutes
{
    public static void Map(RouteGroupBuilder api) =>
        api.MapGet("/evidence", ExportAsync)
            .WithTags("Dispatch")
            .Produces<string>(contentType: "text/csv")
            .WithSummary(
                "As CSV: who ordered what of each device and why, when it was sent and confirmed, and what was measured"
            );

    private static async Task<IResult> ExportAsync(Query<EvidenceQuery> query, EvidenceQueries evidence)
    {
        var asked = query.Value;
        var window = new Window { From = asked.From, To = asked.To }.Or(Interval.Always);

        return Csv.File(
            "evidence.csv",
            await evidence.OpenAsync(new(window, asked.Group, asked.Device, asked.Control)),
            ("device", row => row.Device.Id),
            ("group", row => row.Control.Group?.Id),
            ("control", row => row.Control.Id),
            ("schedule", row => row.Origin.Schedule),
            ("orderedBy", row => row.Origin.OrderedBy),
            ("reason", row => row.Origin.Reason),
            ("ordered", row => row.Control.Created.Time),
            ("modes", row => row.Control.Modes),
            ("lawfulMinimumW", row => row.Facts.LawfulMinimumW),
            ("start", row => row.Control.AppliesFrom()),
            ("end", row => row.Control.Interval.End),
            ("cancelled", row => row.Control.Cancelled?.Time),
            ("state", row => row.State),
            ("sent", row => row.Delivery.Sent),
            ("confirmed", row => row.Delivery.Confirmed),
            ("released", row => row.Delivery.Released),
            ("measuredAt", row => row.Measured?.Point),
            ("readings", row => row.Measured?.Readings ?? 0),
            ("minW", row => row.Measured?.MinW),
            ("meanW", row => row.Measured?.MeanW),
            ("maxW", row => row.Measured?.MaxW),
            ("cancelledBy", row => row.CancelledBy)
        );
    }

    private sealed record EvidenceQuery(
        DateTimeOffset? From,
        DateTimeOffset? To,
        Id<Group>? Group,
        Id<Device>? Device,
        Id<Control>? Control
    );
}

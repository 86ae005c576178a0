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

    private static async Task<IResult> ExportAsync(
        Query<EvidenceQuery> query,
        DeviceIndex deviceIndex,
        GroupIndex groupIndex,
        EvidenceQueries evidence
    )
    {
        var asked = query.Value;
        var window = new Window { From = asked.From, To = asked.To }.Or(Interval.Always);

        // An empty export must not pass for "nothing was ordered" when the name is misspelt. Deleted ones live on in their controls.
        if (
            asked.Group is { } group
            && groupIndex.Tree.Find(group) is null
            && !await evidence.AnyAsync((found, _) => found?.Id == group)
        )
        {
            groupIndex.Tree.Named(group, "group");
        }

        if (
            asked.Device is { } device
            && deviceIndex.Find(device) is null
            && !await evidence.AnyAsync((_, found) => found?.Id == device)
        )
        {
            deviceIndex.Named(device, "device");
        }

        return Csv.File(
            "evidence.csv",
            evidence.ReadAsync(window, asked.Group, asked.Device),
            ("device", row => row.Device.Id),
            ("group", row => row.Control.Group?.Id),
            ("control", row => row.Control.Id),
            ("schedule", row => row.Origin.Schedule),
            ("orderedBy", row => row.Origin.OrderedBy),
            ("reason", row => row.Origin.Reason),
            ("ordered", row => row.Control.Created.Time),
            ("modes", row => row.Control.Modes),
            ("lawfulMinimumW", row => row.LawfulMinimumW),
            ("start", row => row.Control.AppliesFrom()),
            ("end", row => row.Control.Interval.End),
            ("cancelled", row => row.Control.Cancelled?.Time),
            ("state", row => row.State),
            ("sent", row => row.Sent),
            ("confirmed", row => row.Confirmed),
            ("released", row => row.Released),
            ("measuredAt", row => row.Measured?.Point),
            ("readings", row => row.Measured?.Readings ?? 0),
            ("minW", row => row.Measured?.MinW),
            ("meanW", row => row.Measured?.MeanW),
            ("maxW", row => row.Measured?.MaxW)
        );
    }

    private sealed record EvidenceQuery(DateTimeOffset? From, DateTimeOffset? To, Id<Group>? Group, Id<Device>? Device);
}

namespace Sep2.Admin;

/// <summary>The devices in the columns of an import.</summary>
internal sealed class DeviceExport(
    DeviceIndex deviceIndex,
    GroupIndex groupIndex,
    Presence presence,
    DeviceMapper mapper
)
{
    public static readonly (string Name, Func<DeviceBody, object?> Of)[] Columns =
    [
        ("id", row => row.Id),
        ("name", row => row.Name),
        ("lfdi", row => row.Lfdi),
        ("sfdi", row => row.Sfdi?.Text),
        ("groups", row => string.Join(' ', row.Groups ?? [])),
        ("maxW", row => row.Ratings?.MaxW),
        ("role", row => row.Role),
        ("enabled", row => row.Enabled),
        ("aggregator", row => row.Aggregator),
        ("profile", row => row.Profile),
        ("protocol", row => row.Link?.Protocol),
        ("gateway", row => row.Link?.Tunnel?.Gateway),
        ("endpoint", row => row.Link?.Tunnel?.Endpoint),
        ("address", row => row.Link?.Address),
        ("unit", row => row.Link?.DriverFields.GetValueOrDefault("unit")),
        ("commonAddress", row => row.Link?.DriverFields.GetValueOrDefault("commonAddress")),
        ("maxChargeW", row => row.Ratings?.MaxChargeW),
        ("maxDischargeW", row => row.Ratings?.MaxDischargeW),
        ("maxVA", row => row.Ratings?.MaxVA),
        ("maxVar", row => row.Ratings?.MaxVar),
        ("maxWh", row => row.Ratings?.MaxWh),
        ("lawfulMinimumW", row => row.LawfulMinimumW),
        ("pin", row => $"{row.Pin?.Value:D6}"),
        ("reservePct", row => row.ReservePct),
        ("efficiencyPct", row => row.EfficiencyPct),
        ("siteMaxW", row => row.SiteMaxW),
        ("connectionPointId", row => row.ConnectionPointId),
        ("tags", row => TagCells.Write(row.Tags)),
    ];

    public IAsyncEnumerable<DeviceBody> RowsOf(DeviceFilter filter, Scope scope) =>
        filter
            .Apply(deviceIndex, groupIndex, presence, scope)
            .Select(entry => mapper.Given(entry.Device, scope) with { ConnectionPointId = entry.ConnectionPointId })
            .ToAsyncEnumerable();
}

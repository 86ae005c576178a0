namespace Sep2.Fleet;

public sealed class DeviceImports(DeviceIndex deviceIndex, DeviceRules rules, FleetWriter writer)
{
    internal const string Action = "device.imported";

    private const int MaxNamed = 50;

    /// <summary>Registers all or none, under one audit entry. A device that the same request has registered before is passed over.</summary>
    /// <param name="nameOf">How the user knows the device at an index.</param>
    public Task<(int Registered, List<(int Index, FleetException Refusal)> Refusals)> ImportAsync(
        string actor,
        IReadOnlyList<Device> devices,
        bool dryRun,
        Func<int, string> nameOf
    ) => writer.CommitAsync(actor, change =>
        {
            var (draft, added, refusals, holders) = (
                new Change(actor, change.Time),
                new List<Device>(),
                new List<(int, FleetException)>(),
                new Dictionary<string, int>()
            );
            foreach (var (index, device) in devices.Index())
            {
                try
                {
                    foreach (
                        var (field, name) in NamesOf(device)
                            .Where(claim => !holders.TryAdd($"{claim.Field}/{claim.Name}", index))
                    )
                    {
                        throw FleetException.Conflict(field, $"The same is in {nameOf(holders[$"{field}/{name}"])}.");
                    }

                    if (deviceIndex.Find(device.Id)?.Device is { } existing)
                    {
                        Creation.Repeated(existing, existing.Request, device.Request, $"Device '{device.Id}'");
                        continue;
                    }

                    rules.Admit(draft, device);
                    added.Add(device);
                }
                catch (FleetException refusal)
                {
                    refusals.Add((index, refusal));
                }
            }

            if (!dryRun && refusals.Count == 0 && added.Count > 0)
            {
                draft.Guards.ToList().ForEach(change.Require);
                added.ForEach(change.Put);
                change.Audit(
                    new(
                        Action,
                        $"{added.Count} devices: {string.Join(", ", added.Take(MaxNamed).Select(device => device.Id))}{(added.Count > MaxNamed ? $", … {added[^1].Id}" : "")}"
                    )
                );
            }

            return (added.Count, refusals);
        });

    // A controller that we drive may front several devices, which differ in their links.
    private static IEnumerable<(string Field, string Name)> NamesOf(Device device) =>
        new (string Field, string? Name)[]
        {
            ("id", $"{device.Id}"),
            ("lfdi", device.Link.IsDriven() ? null : device.Lfdi?.Text),
            ("link.tunnel.gateway", device.Link.Tunnel is null ? null : $"{device.Link}"),
        }.Where(claim => claim.Name is not null)!;
}

namespace Sep2.Fleet;

/// <summary>What is known of a device that bears on its orders. Devices that are alike have equal facts.</summary>
/// <param name="Ratings">What its percentages are shares of.</param>
public sealed record DeviceFacts(Ratings Ratings, double? LawfulMinimumW)
{
    private static readonly SharedValues<DeviceFacts> Shared = new();

    public static DeviceFacts Unknown { get; } = new(new(), null);

    // One bit for each mode that its capability lists, or null if it has not said.
    private UInt128? ListedModes { get; init; }

    /// <summary>The facts just after the commit with this sequence.</summary>
    public static DeviceFacts Of(DeviceEntry entry, long sequence = long.MaxValue)
    {
        var device = entry.Device;
        var registered = device.FormerLimits.ValueAt(sequence, device.Limits());
        var capability = entry.Report(ReportTopic.Capability)?.AbilitiesAt(sequence);
        var settings = entry.Report(ReportTopic.Settings)?.AbilitiesAt(sequence);
        var ratings = DeviceRatings.PercentBases(settings?.Ratings, capability?.Ratings, registered.Ratings);
        return Shared.Of(
            new(ratings, registered.LawfulMinimumW)
            {
                ListedModes = capability?.Modes?.Aggregate(UInt128.Zero, (bits, mode) => bits | mode.Bit),
            }
        );
    }

    /// <summary>The changes after which the facts may differ, as far as they are remembered.</summary>
    public static List<Stamp> ChangesOf(DeviceEntry entry)
    {
        var changes = new List<Stamp>();
        foreach (var topic in (ReadOnlySpan<ReportTopic>)[ReportTopic.Capability, ReportTopic.Settings])
        {
            foreach (var former in entry.Report(topic)?.FormerAbilities ?? [])
            {
                changes.Add(former.Until);
            }
        }

        foreach (var former in entry.Device.FormerLimits)
        {
            changes.Add(former.Until);
        }

        return changes;
    }

    /// <summary>A device that has not said what it supports is taken to support everything.</summary>
    public bool Lists(Mode mode) => ListedModes is not { } listed || mode.DefaultOnly || (listed & mode.Bit) != 0;
}

/// <summary>The part of a device's registration that its limits are worked out from.</summary>
public sealed record RegisteredLimits(Ratings? Ratings, double? LawfulMinimumW);

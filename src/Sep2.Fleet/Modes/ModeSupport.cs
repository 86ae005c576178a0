namespace Sep2.Fleet;

/// <summary>What one protocol can say to a device.</summary>
public interface IModeCarrier
{
    LinkProtocol Protocol { get; }

    /// <summary>Why the setting cannot be sent to the device, or null if it can.</summary>
    string? WhyNot(DeviceEntry entry, ModeSetting setting);
}

/// <param name="NeverSent">The link cannot carry a mode. Otherwise it is sent, but the device does not list it.</param>
public sealed record ModeGap(string Reason, bool NeverSent);

public sealed class ModeSupport(IEnumerable<IModeCarrier> carriers)
{
    private readonly Dictionary<LinkProtocol, IModeCarrier> _carriers = carriers.ToDictionary(carrier =>
        carrier.Protocol
    );

    /// <summary>What keeps the device from following all of the modes, or null.</summary>
    public ModeGap? GapOf(DeviceEntry entry, ModeSet modes)
    {
        var protocol = entry.Device.Link.Protocol;
        var unsent = modes
            .Settings.Select(setting =>
                _carriers.TryGetValue(protocol, out var carrier)
                    ? carrier.WhyNot(entry, setting)
                    : $"Its link carries no {setting.Mode}."
            )
            .OfType<string>()
            .ToList();
        if (unsent.Count > 0)
        {
            return new(string.Join(" ", unsent), NeverSent: true);
        }

        var listed = (entry.Report(ReportTopic.Capability)?.Facts as ReportedFacts.Abilities)?.Modes;
        var unlisted = modes.Modes.Where(mode => !mode.DefaultOnly && listed?.Contains(mode) == false).ToList();
        return unlisted.Count > 0
            ? new($"The device's capability does not list {string.Join(", ", unlisted)}.", NeverSent: false)
            : null;
    }
}

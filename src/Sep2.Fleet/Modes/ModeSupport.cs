namespace Sep2.Fleet;

/// <summary>What one protocol can say to a device.</summary>
public interface IModeCarrier
{
    LinkProtocol Protocol { get; }

    /// <inheritdoc cref="DeviceTraits.RunsOneModeAtATime"/>
    bool RunsOneModeAtATime => false;

    /// <inheritdoc cref="DeviceTraits.ReleasedSetPoint"/>
    ModeSetting? ReleasedSetPoint(DeviceEntry entry) => null;

    /// <summary>Why the setting cannot be sent to the device, or null if it can.</summary>
    string? WhyNot(DeviceEntry entry, ModeSetting setting);
}

/// <param name="NeverSent">The link cannot carry a mode. Otherwise the device's own word on the control counts for more.</param>
public sealed record ModeGap(string Reason, bool NeverSent);

public sealed class ModeSupport(IEnumerable<IModeCarrier> carriers)
{
    private readonly Dictionary<LinkProtocol, IModeCarrier> _carriers = carriers.ToDictionary(carrier =>
        carrier.Protocol
    );

    public DeviceTraits TraitsOf(DeviceEntry entry)
    {
        var carrier = _carriers.GetValueOrDefault(entry.Device.Link.Protocol);
        return new(setting => WhyNot(entry, setting) is null, entry.Facts)
        {
            RunsOneModeAtATime = carrier?.RunsOneModeAtATime ?? false,
            ReleasedSetPoint = carrier?.ReleasedSetPoint(entry),
        };
    }

    /// <summary>The modes in which the control is sent to the device, whenever it wins.</summary>
    public IEnumerable<Mode> SentModesOf(DeviceEntry entry, Control control)
    {
        var traits = TraitsOf(entry);
        return ClaimsOf(control.Modes, control.Kind(), traits)
            .SelectMany(claim => MeansOf(claim, traits))
            .Select(form => form.Mode)
            .Distinct();
    }

    /// <summary>What keeps the device from following all of the control, or null.</summary>
    public ModeGap? GapOf(DeviceEntry entry, Control control) => GapOf(entry, control.Modes, control.Kind());

    internal ModeGap? GapOf(DeviceEntry entry, ModeSet modes, OrderKind kind)
    {
        var traits = TraitsOf(entry);
        var unfollowed = ClaimsOf(modes, kind, traits).Where(claim => !IsFollowed(claim, traits)).ToList();
        if (unfollowed.Count == 0)
        {
            return null;
        }

        var unsent = unfollowed.Select(claim => WhyNot(entry, claim.Setting)).OfType<string>().ToList();
        if (unsent.Count == 0)
        {
            return new(
                $"The device's capability does not list {string.Join(", ", unfollowed.Select(claim => claim.Mode))}.",
                NeverSent: false
            );
        }

        return kind == OrderKind.Binding
            ? new($"{string.Join(" ", unsent)} It is kept only while the device runs on a set-point.", NeverSent: false)
            : new(string.Join(" ", unsent), NeverSent: true);
    }

    private static IEnumerable<Claim> ClaimsOf(ModeSet modes, OrderKind kind, DeviceTraits traits)
    {
        var order = new Order(modes, Interval.Always, default) { Kind = kind };
        return modes.Settings.Select(setting => new Claim(order, setting, traits));
    }

    private static bool IsFollowed(Claim claim, DeviceTraits traits) =>
        StandIns.AreEnough(claim.Forms, claim.Setting, traits)
        || MeansOf(claim, traits).Except(claim.Forms).Any(traits.Follows);

    private static ImmutableArray<ModeSetting> MeansOf(Claim claim, DeviceTraits traits)
    {
        var needsSetPoint =
            claim.Order.Kind == OrderKind.Binding && !StandIns.AreEnough(claim.Forms, claim.Setting, traits);
        return needsSetPoint && StandIns.SetPointFor(claim.Setting, traits) is { } setPoint
            ? claim.Forms.Add(setPoint)
            : claim.Forms;
    }

    private string? WhyNot(DeviceEntry entry, ModeSetting setting) =>
        _carriers.TryGetValue(entry.Device.Link.Protocol, out var carrier)
            ? carrier.WhyNot(entry, setting)
            : $"Its link carries no {setting.Mode}.";
}

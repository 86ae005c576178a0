namespace Sep2.Links;

/// <summary>What a device must do as of one moment, and how far its driver got with that.</summary>
/// <param name="timeline">From now to the end of the UTC day after tomorrow. It is empty for a device that is being let go.</param>
internal sealed class ControlCycle(
    DateTimeOffset now,
    IReadOnlyList<DesiredState> timeline,
    IReadOnlyCollection<Mode> touched,
    Func<bool> isOutdated
)
{
    private readonly HashSet<Mode> _confirmed = [];
    private readonly Dictionary<Mode, DateTimeOffset> _heldUntil = [];
    private readonly Dictionary<Mode, (DeliveryState State, string Reason)> _faults = [];
    private readonly HashSet<Mode> _heldBack = [];
    private string? _warning;

    public DateTimeOffset Now => now;

    /// <summary>With only the modes that the link carries.</summary>
    public IReadOnlyList<DesiredState> Timeline => timeline;

    /// <summary>What applies now.</summary>
    public ModeSet Present { get; } =
        timeline is [var first, ..] && first.Interval.Contains(now) ? first.Modes : ModeSet.Empty;

    /// <summary>What would apply without any control.</summary>
    public ModeSet Defaults { get; init; } = ModeSet.Empty;

    /// <summary>The modes that we may have set and that no longer apply. Release each, and confirm it like any other.</summary>
    public IEnumerable<Mode> Released => touched.Where(mode => !Present.Contains(mode));

    /// <summary>The present modes whose entry in the progress record is not on disk, because the store takes no writes.</summary>
    public IReadOnlyCollection<Mode> Unrecorded { get; set; } = [];

    /// <summary>The modes whose present value has not left, because its record could not be stored first.</summary>
    public IReadOnlyCollection<Mode> HeldBack => _heldBack;

    /// <summary>The timeline has changed meanwhile. Send no more: the next cycle follows at once.</summary>
    public bool IsOutdated => isOutdated();

    public DateTimeOffset? RenewAt { get; private set; }

    public string? Fault => _faults.Values.Select(fault => fault.Reason).FirstOrDefault() ?? _warning;

    /// <summary>The device has confirmed the mode's present value, or its release.</summary>
    public void Confirm(Mode mode) => _confirmed.Add(mode);

    /// <summary>For a device that is told in advance: how far it holds the mode's timeline.</summary>
    public void Hold(Mode mode, DateTimeOffset until) => _heldUntil[mode] = until;

    /// <summary>The device said no. It outweighs a confirmation, and the cycle is repeated later.</summary>
    public void Reject(Mode mode, string reason) => _faults.TryAdd(mode, (DeliveryState.Rejected, reason));

    /// <summary>The device gave no answer, or a wrong one.</summary>
    public void Fail(Mode mode, string reason) => _faults.TryAdd(mode, (DeliveryState.Failed, reason));

    /// <summary>The device turns out to lack the mode.</summary>
    public void Lack(Mode mode, string reason) => _faults.TryAdd(mode, (DeliveryState.Unsupported, reason));

    /// <summary>Something went wrong that leaves the present as it should be. The cycle is repeated later.</summary>
    public void Warn(string reason) => _warning ??= reason;

    /// <summary>A command waits for the store. That outweighs a confirmation, and leaves the deliveries as they are.</summary>
    /// <param name="modes">The modes whose present value it carries. None, where it only tells the device of a later one.</param>
    public void HoldBack(IEnumerable<Mode> modes)
    {
        _heldBack.UnionWith(modes);
        Warn("A command was held back, because the store took no writes.");
    }

    /// <summary>Asks for another cycle by then, even if nothing changes.</summary>
    public void Renew(DateTimeOffset? time) => RenewAt = time < RenewAt || RenewAt is null ? time : RenewAt;

    public (DeliveryState State, string Reason)? FaultOf(Mode mode) =>
        _faults.TryGetValue(mode, out var fault) ? fault : null;

    public bool IsConfirmed(Mode mode) => _confirmed.Contains(mode) && !IsInDoubt(mode);

    public bool Holds(Mode mode, DateTimeOffset time) => _heldUntil.GetValueOrDefault(mode) > time && !IsInDoubt(mode);

    private bool IsInDoubt(Mode mode) => _faults.ContainsKey(mode) || _heldBack.Contains(mode);
}

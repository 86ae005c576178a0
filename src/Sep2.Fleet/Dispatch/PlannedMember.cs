namespace Sep2.Fleet;

/// <summary>A device while its group is being planned: what it can do, and the shares that it has been given so far.</summary>
internal sealed class PlannedMember
{
    // A plant that can only be curtailed gets its share as a limit.
    private static readonly ModeSetting[] ShareModes =
    [
        Mode.TargetW.Set(0),
        Mode.FixedWPct.Set(0),
        Mode.MaxLimWPct.Set(0),
    ];

    private readonly double _lawfulMinimumW;
    private readonly long? _availableW;
    private readonly List<SharePiece> _pieces;

    // The last piece stays here while it may still grow.
    private SharePiece _open;

    public PlannedMember(
        DeviceEntry entry,
        DeviceTraits traits,
        ShareRequest request,
        TrialShares trials,
        EnergyOutlook energy
    )
    {
        var least = entry.LeastRatings();
        Entry = entry;
        Mode = ShareModeOf(traits);
        Scale = new(Mode, traits.Ratings);
        Weight = (long)(least.MaxW is > 0 and var rated ? (decimal)rated : Math.Max(least.InjectW(), least.AbsorbW()));
        Offers = new(traits, least, Mode, [.. request.OrdersOf(entry)], trials);
        if (request.Absent.TryGetValue(entry.Key, out var absence))
        {
            HeldW = (double)request.HeldW(entry, absence);
        }

        Budget = energy.ChargeOf(entry.Key) is { } charge ? new(charge) : null;
        _availableW = energy.PowerOf(entry.Key)?.AvailableW;

        // A share that is given as a limit sets no draw.
        _lawfulMinimumW = Mode == Mode.MaxLimWPct ? 0 : traits.Facts.LawfulMinimumW ?? 0;
        _pieces = new(Mode is null ? 0 : request.Targets.Count);
    }

    public DeviceEntry Entry { get; }

    /// <summary>Null where it supports none that can carry a share.</summary>
    public Mode? Mode { get; }

    public ShareScale Scale { get; }

    public long Weight { get; }

    public OfferTimeline Offers { get; }

    /// <summary>If it has dropped out, the power that it may still be running at. Otherwise null.</summary>
    public double? HeldW { get; }

    /// <summary>Null where its charge is not known.</summary>
    public EnergyBudget? Budget { get; }

    /// <summary>The most that it says it can deliver. What a battery says no longer holds once the plan has charged it.</summary>
    public long AvailableW => _availableW is { } watts && Budget is not { HasCharged: true } ? watts : long.MaxValue;

    public static bool CanCarryShare(Mode mode) => Array.Exists(ShareModes, setting => setting.Mode == mode);

    public bool DrawsLessThanMinimumAt(long amount) => _lawfulMinimumW > 0 && -Scale.WattsOf(amount) < _lawfulMinimumW;

    /// <param name="interval">After that of the share before.</param>
    public void AddShare(Schedule schedule, Interval interval, long amount)
    {
        if (_open.Amount == amount && ReferenceEquals(_open.Schedule, schedule) && _open.Interval.End == interval.Start)
        {
            _open = new(schedule, new(_open.Interval.Start, interval.End), amount);
            return;
        }

        ClosePiece();
        _open = new(schedule, interval, amount);
    }

    public MemberShares ToShares()
    {
        ClosePiece();
        return new(Entry, Mode, _pieces, Offers.AffectedControls);
    }

    private static Mode? ShareModeOf(DeviceTraits traits)
    {
        foreach (var setting in ShareModes)
        {
            if (traits.Follows(setting))
            {
                return setting.Mode;
            }
        }

        return null;
    }

    private void ClosePiece()
    {
        if (_open.Schedule is not null)
        {
            _pieces.Add(_open);
            _open = default;
        }
    }
}

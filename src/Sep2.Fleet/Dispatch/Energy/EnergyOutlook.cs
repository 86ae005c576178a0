namespace Sep2.Fleet;

/// <summary>What one plan assumes of its members' charge and available power.</summary>
internal sealed class EnergyOutlook
{
    private readonly Dictionary<Key, AssumedCharge> _charges = [];
    private readonly Dictionary<Key, AssumedPower> _powers = [];
    private readonly List<Id<Device>> _withoutCharge = [];

    private EnergyOutlook() { }

    /// <summary>Nothing is known, so members are planned by their ratings.</summary>
    public static EnergyOutlook Unknown { get; } = new();

    /// <summary>Whether reports have departed from the outlook before so far that the group should be planned again.</summary>
    public bool HasNews { get; private set; }

    public bool HasCharges => _charges.Count > 0;

    /// <inheritdoc cref="Allotment.WithoutCharge"/>
    public IReadOnlyList<Id<Device>> WithoutCharge => _withoutCharge;

    public AssumedCharge? ChargeOf(Key device) => _charges.GetValueOrDefault(device);

    public AssumedPower? PowerOf(Key device) => _powers.GetValueOrDefault(device);

    /// <summary>The outlook for the next plan. This one stays as it is.</summary>
    public EnergyOutlook Next(EnergyReports reports, IReadOnlyList<DeviceEntry> members, DateTimeOffset now)
    {
        var next = new EnergyOutlook();
        foreach (var entry in members)
        {
            next.AssumeCharge(reports, entry, ChargeOf(entry.Key), now);
            next.AssumePower(reports, entry, PowerOf(entry.Key), now);
        }

        return next;
    }

    private void AssumeCharge(EnergyReports reports, DeviceEntry entry, AssumedCharge? before, DateTimeOffset now)
    {
        if (Battery.Of(entry) is { } battery && reports.ChargeOf(entry, now) is { } report)
        {
            var charge = AssumedCharge.From(battery, report, before, now);
            _charges[entry.Key] = charge;
            HasNews |= charge.IsNews;
            return;
        }

        HasNews |= before is not null;
        if (Battery.MayBePartOf(entry))
        {
            _withoutCharge.Add(entry.Device.Id);
        }
    }

    private void AssumePower(EnergyReports reports, DeviceEntry entry, AssumedPower? before, DateTimeOffset now)
    {
        if (reports.HeadroomOf(entry, now) is not { } headroom)
        {
            HasNews |= before is not null;
            return;
        }

        var ratedW = (double)entry.Facts.Ratings.InjectW();
        var power = AssumedPower.From(
            headroom,
            reports.OutputNear(entry, headroom.Time),
            time => StoredShares.InjectionAt(entry, time),
            ratedW,
            before
        );
        _powers[entry.Key] = power;
        HasNews |= power.IsNews;
    }
}

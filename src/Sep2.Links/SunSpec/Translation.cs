using Sep2.SunSpec;

namespace Sep2.Links;

/// <summary>Puts the fleet's modes into those that one Modbus device has. It has no I/O.</summary>
public sealed partial class Translation
{
    // An inverter trips within seconds outside this range. Within it, a voltage between lines and one to neutral cannot be confused.
    private const double LowestVoltagePct = 70;
    private const double HighestVoltagePct = 130;

    private readonly WantedModes _orders;
    private readonly IReadOnlySet<DerMode> _has;
    private readonly DerCapacity _capacity;
    private readonly DerRatings _set;
    private readonly DerReading? _reading;
    private readonly Dictionary<Mode, ModeFault> _faults = [];
    private readonly List<(Mode Mode, DerMode? Carrier)> _carried = [];

    /// <param name="reading">Null for what the device is to do by itself, where nothing can follow a measurement.</param>
    [System.Runtime.CompilerServices.OverloadResolutionPriority(1)]
    public Translation(WantedModes orders, IReadOnlySet<DerMode> has, DerRatings set, DerReading? reading)
        : this(orders, has, new DerCapacity(set, set), reading) { }

    /// <inheritdoc cref="Translation(WantedModes, IReadOnlySet{DerMode}, DerRatings, DerReading)"/>
    public Translation(WantedModes orders, IReadOnlySet<DerMode> has, DerCapacity capacity, DerReading? reading)
    {
        (_orders, _has, _capacity, _set, _reading) = (orders, has, capacity, capacity.Set, reading);
        TranslateRealPower();
        TranslateReactivePower();
        TranslateSwitches();
        TranslateGridSettings();
        foreach (var mode in orders.Modes.Modes.Where(mode => !_carried.Exists(carried => carried.Mode == mode)))
        {
            Lacks(mode, $"The device has no means to follow {mode}.");
        }
    }

    /// <summary>Every mode that some device can follow.</summary>
    public static IReadOnlyList<Mode> Modes =>
        field ??= [.. Switches, .. Targets, .. GenerationLimits, .. LoadLimits, .. ReactiveModes, .. GridModes];

    public DerControls Controls { get; private set; } = new();

    public IReadOnlyDictionary<Mode, ModeFault> Faults => _faults;

    private static Mode[] Switches => [Mode.Connect, Mode.Energize, Mode.GridConnectPermit];

    /// <summary>The modes that a device follows whatever else is in force, for its capability.</summary>
    public static IEnumerable<Mode> ModesOf(IReadOnlySet<DerMode> has, DerCapacity capacity) =>
        Modes.Where(mode =>
        {
            var curve = new Fleet.Curve(default, default, mode, [new(0, 0), new(100, 0)]);
            ModeValue probe = mode.Kind switch
            {
                ModeKind.Switch => new ModeValue.Switch(false),
                ModeKind.VarShare => new ModeValue.VarShare(0, VarBase.MaxW),
                ModeKind.PowerFactor => new ModeValue.FixedPowerFactor(1, Excitation.Over),
                ModeKind.Droop => new ModeValue.Droop(0, 0, 1, 1, 0),
                ModeKind.Curve => new ModeValue.Follow(new(default, default)),
                _ => new ModeValue.Amount(0),
            };
            var reading = new DerReading
            {
                Der = new() { W = 0, V = capacity.Set.NominalV },
            };
            return new Translation(new(new([new(mode, probe)]), ModeSet.Empty, _ => curve), has, capacity, reading)
                    .Faults
                    .Count == 0;
        });

    /// <summary>The fleet's modes that depend on one of the device's.</summary>
    public IEnumerable<Mode> CarriedBy(DerMode carrier) =>
        _carried.Where(carried => carried.Carrier == carrier).Select(carried => carried.Mode);

    private void TranslateSwitches()
    {
        var given = Switches.Where(_orders.Modes.Contains).ToList();
        var open = given.FindAll(mode => _orders.Modes[mode] is ModeValue.Switch(false));
        if (_has.Contains(DerMode.Connect))
        {
            Controls = Controls with { Connect = given.Count == 0 ? null : open.Count == 0 };
            given.ForEach(mode => Carry(mode, DerMode.Connect));
            return;
        }

        // Without a switch, disconnected means that no power flows.
        given.Except(open).ToList().ForEach(mode => Carry(mode, null));
        if (open.Count > 0)
        {
            double? ZeroFor(DerMode carrier) => _has.Contains(carrier) ? 0 : null;
            Controls = new()
            {
                TargetW = ZeroFor(DerMode.TargetW),
                MaxLimWPct = ZeroFor(DerMode.MaxLimW),
                TargetVar = ZeroFor(DerMode.TargetVar),
            };
            _carried.AddRange(
                from mode in open
                from carrier in new DerMode?[] { DerMode.TargetW, DerMode.MaxLimW }
                where _has.Contains(carrier!.Value)
                select (mode, carrier)
            );
        }
    }

    private double? AmountOf(Mode mode) => _orders.Modes[mode] is ModeValue.Amount(var amount) ? (double)amount : null;

    /// <summary>Those of the modes that are in force. The resolver has left only one order's for each quantity.</summary>
    private List<Mode> InForce(IEnumerable<Mode> modes) => [.. modes.Where(_orders.Modes.Contains)];

    private Fleet.Curve? OrderedCurve(Mode mode) =>
        _orders.Modes[mode] is ModeValue.Follow(var named) ? _orders.Curves(named.Key) : null;

    private SunSpec.Curve? CurveOf(Mode mode)
    {
        if (OrderedCurve(mode) is not { } curve)
        {
            return null;
        }

        if (DerCurves.WhyNot(curve, _capacity.HasAutonomousVRef) is { } reason)
        {
            Lacks(mode, reason);
            return null;
        }

        return DerCurves.Of(curve);
    }

    /// <summary>In percent of nominal. Devices do not say whether their nominal voltage is between lines or to neutral.</summary>
    private double? VoltagePctFor(Mode mode)
    {
        double?[] volts = [_reading?.Der?.MeanV(), _reading?.Der?.MeanLineV()];
        var shares = volts.Select(measured => 100 * measured / _set.NominalV).OfType<double>().Where(double.IsFinite);
        var nearest = shares.OrderBy(pct => Math.Abs(pct - 100)).Cast<double?>().FirstOrDefault();
        if (Needs(mode, nearest, "the voltage and its nominal value") is < LowestVoltagePct or > HighestVoltagePct)
        {
            var range = $"{LowestVoltagePct} to {HighestVoltagePct} % of its nominal {_set.NominalV} V";
            _faults.TryAdd(
                mode,
                new(Unsupported: false, $"{mode} is not followed while no voltage of the device is within {range}.")
            );
            return null;
        }

        return nearest;
    }

    /// <param name="carrier">Null where the device meets the mode as it is.</param>
    private void Carry(Mode mode, DerMode? carrier) => _carried.Add((mode, carrier));

    private void Lacks(Mode mode, string reason) => _faults.TryAdd(mode, new(Unsupported: true, reason));

    private double? Needs(Mode mode, double? value, string what)
    {
        if (value is null)
        {
            _faults.TryAdd(mode, new(Unsupported: false, $"{mode} needs {what}, which the device does not report."));
        }

        return value;
    }
}

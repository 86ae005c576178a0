using Sep2.SunSpec;

namespace Sep2.Field;

public enum PlantKind
{
    Pv,
    Battery,
    HeatPump,
}

/// <summary>
/// The physics of one DER. It moves in whole seconds whenever somebody looks, so the same seed, times and commands
/// give the same values. It is safe for concurrent use.
/// </summary>
internal sealed class Plant
{
    public const double NominalV = 230;

    private const double Efficiency = 0.95;
    private const double HoursOfStorage = 4;

    // In percent of nominal, for the rating's worth of real or reactive power.
    private const double VoltageRise = 1;

    private readonly Lock _gate = new();
    private readonly Surroundings _world;
    private readonly double _maxW;
    private readonly double _phase;
    private readonly Queue<(long Due, DerControls Controls)> _waiting = [];
    private DerControls _controls = new();
    private DerControls _followed = new();
    private PlantWishes _wishes = new();
    private long _second;
    private double _w,
        _var,
        _storedWh,
        _exportedWh,
        _importedWh;

    public Plant(PlantKind kind, double maxW, Random random, Surroundings world, DateTimeOffset start)
    {
        (Kind, _maxW, _world, _second, _phase) = (
            kind,
            maxW,
            world,
            start.ToUnixTimeSeconds(),
            random.NextDouble() * 100_000
        );
        Ratings = kind switch
        {
            PlantKind.Pv => new()
            {
                MaxVA = Math.Round(1.1 * maxW),
                MaxVar = Math.Round(0.44 * maxW),
                MaxVarNeg = Math.Round(0.44 * maxW),
            },
            PlantKind.Battery => new()
            {
                MaxVA = Math.Round(1.1 * maxW),
                MaxVar = maxW,
                MaxVarNeg = maxW,
                MaxChargeW = maxW,
                MaxDischargeW = maxW,
                MaxWh = HoursOfStorage * maxW,
            },
            _ => new()
            {
                MaxVA = maxW,
                MaxChargeW = maxW,
                MaxDischargeW = 0,
            },
        };
        Ratings = Ratings with { MaxW = maxW, NominalV = NominalV };
        _storedWh = (Ratings.MaxWh ?? 0) * (0.4 + (0.2 * random.NextDouble()));
        _w = WantedW(start);
    }

    public PlantKind Kind { get; }

    public DerRatings Ratings { get; }

    public IReadOnlySet<DerMode> Modes =>
        field ??= Enum.GetValues<DerMode>()
            .Where(mode => mode != DerMode.ChargeLimit && !mode.IsGridSetting())
            .Where(mode =>
                Kind switch
                {
                    PlantKind.Pv => mode != DerMode.TargetW,
                    PlantKind.Battery => true,
                    _ => mode is DerMode.Connect or DerMode.MaxLimW,
                }
            )
            .ToHashSet();

    public Nameplate Nameplate =>
        new(
            "Sep2Server",
            Kind switch
            {
                PlantKind.Pv when IsFuelled => "Simulated CHP unit",
                PlantKind.Pv => "Simulated PV inverter",
                PlantKind.Battery => "Simulated battery",
                _ => "Simulated heat pump",
            }
        );

    /// <summary>What it has been told, which it shows whether it follows that or not.</summary>
    public DerControls Controls => _controls;

    /// <summary>Whether it has been told anything but to run freely.</summary>
    public bool HoldsOrder =>
        _controls with
        {
            Connect = _controls.Connect == false ? false : null,
            MaxLimWPct = _controls.MaxLimWPct < 100 ? _controls.MaxLimWPct : null,
        } != new DerControls();

    /// <summary>How long after a command it begins to follow. Null is never.</summary>
    public TimeSpan? Lag { get; init; } = TimeSpan.Zero;

    /// <summary>A generator that needs no sun.</summary>
    public bool IsFuelled { get; init; }

    /// <summary>A load at which a car is always charging, as fast as it may.</summary>
    public bool IsWallbox { get; init; }

    /// <summary>In shares of the rating a second.</summary>
    private double Ramp =>
        Kind switch
        {
            PlantKind.Battery => 0.2,
            PlantKind.Pv => 0.1,
            _ when IsWallbox => 0.2,
            _ => 0.02,
        };

    public void Command(DateTimeOffset now, DerControls controls)
    {
        lock (_gate)
        {
            Advance(now);
            if (Lag is { } lag && controls != _controls)
            {
                _waiting.Enqueue((_second + (long)lag.TotalSeconds, controls));
            }

            _controls = controls;
            FollowWhatIsDue();
        }
    }

    public void Wish(DateTimeOffset now, Func<PlantWishes, PlantWishes> change)
    {
        lock (_gate)
        {
            if (change(_wishes) is var wishes && wishes != _wishes)
            {
                Advance(now);
                _wishes = wishes;
            }
        }
    }

    /// <summary>What a heat pump would draw if nobody held it back. It works hardest before dawn.</summary>
    public double UsualDrawW(DateTimeOffset time) =>
        IsWallbox ? _maxW : _maxW * (0.7 - (0.15 * Math.Cos(_world.HourAngle(time) - 1)) + (0.1 * Drift(time)));

    public DerReading Read(DateTimeOffset now)
    {
        lock (_gate)
        {
            Advance(now);
            var (voltagePct, apparent, connected) = (
                VoltagePct(DateTimeOffset.FromUnixTimeSeconds(_second)),
                double.Hypot(_w, _var),
                _followed.Connect != false
            );
            var volts = NominalV * voltagePct / 100;
            return new()
            {
                Der = new()
                {
                    W = Math.Round(_w) + 0.0,
                    Var = Math.Round(_var) + 0.0,
                    VA = Math.Round(apparent),
                    PF = apparent < 1 ? null : Math.Round(_w / apparent, 3),
                    Hz = Math.Round(50 + (0.02 * Math.Sin(_second / 47.0)), 2),
                    V = Math.Round(volts, 1),
                    A = volts < 1 ? null : Math.Round(apparent / volts / 3, 1),
                    ExportedWh = Math.Floor(_exportedWh),
                    ImportedWh = Math.Floor(_importedWh),
                },
                Connected = connected,
                State =
                    !connected ? OperatingState.Standby
                    : _followed.MaxLimWPct < 100 ? OperatingState.Throttled
                    : OperatingState.Running,
                Alarms =
                    voltagePct > 110 ? DerAlarms.AcOverVoltage
                    : voltagePct < 88 ? DerAlarms.AcUnderVoltage
                    : DerAlarms.None,
                StateOfChargePct = Ratings.MaxWh is { } capacity ? Math.Round(100 * _storedWh / capacity, 2) : null,
            };
        }
    }

    private void Advance(DateTimeOffset now)
    {
        for (var end = now.ToUnixTimeSeconds(); _second < end; )
        {
            // Nobody sees the ramps in a long gap.
            var seconds = end - _second > 240 ? 60 : 1;
            Step(DateTimeOffset.FromUnixTimeSeconds(_second += seconds), seconds);
            FollowWhatIsDue();
        }
    }

    private void FollowWhatIsDue()
    {
        while (_waiting.TryPeek(out var next) && next.Due <= _second)
        {
            _followed = _waiting.Dequeue().Controls;
        }
    }

    private void Step(DateTimeOffset time, int seconds)
    {
        var (most, hours) = (Ramp * _maxW * seconds, seconds / 3600.0);
        _w += Math.Clamp(WantedW(time) - _w, -most, most);
        _var += Math.Clamp(WantedVar(time) - _var, -most, most);

        // A switch, an empty or full battery and a cloud do not wait for a ramp.
        (_w, _var) = _followed.Connect == false ? (0, 0) : (_w, _var);
        if (Ratings.MaxWh is { } capacity)
        {
            _w = Math.Clamp(_w, -(capacity - _storedWh) / Efficiency / hours, _storedWh * Efficiency / hours);
            _storedWh = Math.Clamp(_storedWh - (hours * (_w > 0 ? _w / Efficiency : _w * Efficiency)), 0, capacity);
        }
        else if (Kind == PlantKind.Pv)
        {
            _w = Math.Min(_w, AvailableW(time));
        }

        (_exportedWh, _importedWh) = (
            _exportedWh + (Math.Max(0, _w) * hours),
            _importedWh + (Math.Max(0, -_w) * hours)
        );
    }

    private double WantedW(DateTimeOffset time)
    {
        var limit =
            _maxW
            * Math.Min(_followed.MaxLimWPct ?? 100, Math.Max(0, _followed.VoltWatt?.At(VoltagePct(time)) ?? 100))
            / 100;

        // To a heat pump and to PV, a set-point is a limit.
        return Kind switch
        {
            PlantKind.Pv => Math.Clamp(_followed.TargetW ?? limit, 0, Math.Min(limit, AvailableW(time))),
            PlantKind.Battery => Math.Clamp(
                _followed.TargetW ?? _wishes.ReservedW ?? _wishes.PricedW ?? 0,
                -_maxW,
                limit
            ),
            _ => Math.Clamp(
                _followed.TargetW ?? -limit,
                -Math.Min(limit, Math.Min(_wishes.LoadShare * UsualDrawW(time), _wishes.MaxDrawW ?? _maxW)),
                0
            ),
        };
    }

    private double WantedVar(DateTimeOffset time)
    {
        var headroom = Math.Min(
            Ratings.MaxVar ?? 0,
            Math.Sqrt(Math.Max(0, Math.Pow(Ratings.MaxVA!.Value, 2) - (_w * _w)))
        );
        double Share(Curve curve, double x) =>
            curve.At(x)
            / 100
            * curve.Base switch
            {
                CurveBase.MaxVar => Ratings.MaxVar ?? 0,
                CurveBase.AvailableVar => headroom,
                _ => _maxW,
            };
        var wanted = _followed switch
        {
            { TargetVar: { } target } => target,
            { PowerFactor: { } factor } => Math.Max(0, _w)
                * Math.Tan(Math.Acos(factor.Value))
                * (factor.UnderExcited ? -1 : 1),
            { VoltVar: { } curve } => Share(curve, VoltagePct(time)),
            { WattVar: { } curve } => Share(curve, 100 * _w / _maxW),
            _ => 0,
        };
        return Math.Clamp(wanted, -headroom, headroom);
    }

    private double AvailableW(DateTimeOffset time) =>
        _maxW * (IsFuelled ? 1 : _world.Sunshine(time)) * (0.9 + (0.1 * Drift(time)));

    private double VoltagePct(DateTimeOffset time) => _world.VoltagePct(time) + (VoltageRise * (_w + _var) / _maxW);

    /// <summary>Weather, from -1 to 1.</summary>
    private double Drift(DateTimeOffset time)
    {
        var seconds = time.ToUnixTimeSeconds() + _phase;
        return (0.5 * Math.Sin(seconds / 2900)) + (0.3 * Math.Sin(seconds / 410)) + (0.2 * Math.Sin(seconds / 67));
    }
}

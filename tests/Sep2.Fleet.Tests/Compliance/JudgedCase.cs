namespace Sep2.Fleet.Tests;

/// <summary>One device with its orders and readings. Times are seconds after <see cref="Zero"/>.</summary>
internal sealed class JudgedCase(Ratings ratings)
{
    public static readonly DateTimeOffset Zero = new(2027, 1, 4, 12, 0, 0, TimeSpan.Zero);

    public static Ratings Pv { get; } = new() { MaxW = 30_000 };

    public static Ratings Battery { get; } =
        new()
        {
            MaxW = 10_000,
            MaxChargeW = 8000,
            MaxWh = 20_000,
        };

    public List<Control> Controls { get; } = [];

    public List<DeviceReading> Readings { get; } = [];

    public ComplianceRules Rules { get; init; } = new(TimeSpan.FromSeconds(60), 5);

    public double? RampPctPerSecond { get; init; }

    public double? LawfulMinimumW { get; init; }

    public Func<ModeSetting, bool> Carries { get; init; } = _ => true;

    public ModeSet Defaults { get; init; } = ModeSet.Empty;

    public static DateTimeOffset At(double second) => Zero.AddSeconds(second);

    public Control Order(int from, int to, ModeSetting setting, Func<Control, Control>? edit = null)
    {
        var number = Controls.Count + 1;
        var control = new Control(
            new((ulong)number + 10),
            Id.Parse<Control>($"c{number}"),
            new(At(from), At(to)),
            new([setting])
        )
        {
            Device = new(new(1), Id.Parse<Device>("d")),
            Created = new(number, At(-86_400)),
        };
        Controls.Add(edit?.Invoke(control) ?? control);
        return Controls[^1];
    }

    public Control Envelope(int from, int to, ModeSetting setting) =>
        Order(from, to, setting, control => control with { Segment = new(new(7), from, 1) });

    public JudgedCase Read(
        int second,
        double? watts,
        int seconds = 0,
        Series? series = null,
        Quality quality = Quality.Good
    )
    {
        Readings.Add(
            new(new(1), series ?? new(Quantity.W), new(At(second), TimeSpan.FromSeconds(seconds), watts, quality))
        );
        return this;
    }

    public JudgedCase ReadSite(int second, double watts, int seconds = 0) =>
        Read(second, watts, seconds, new(Quantity.W, MeasuringPoint.Site));

    public Expectation ExpectationOf(Control control)
    {
        var orders = Controls
            .Select(known => known.ToOrder(known.Effective(), 0))
            .Append(Fleet.Order.OfDefault(Defaults));
        var timeline = Resolver.Resolve(
            orders,
            new(Carries, new(ratings, LawfulMinimumW)),
            new(At(-9000), At(90_000)),
            explain: true
        );
        return Expectation.Of(control, timeline, _ => new(ratings, RampPctPerSecond), Rules);
    }

    public Finding FindingOf(Control control, int now) => Judge.Of(ExpectationOf(control), Readings, At(now));

    public Verdict VerdictOf(Control control, int now) => FindingOf(control, now).Verdict;
}

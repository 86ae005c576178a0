namespace Sep2Server.Tests.Precedence.Proof;

internal sealed class ModelGroup(string id)
{
    public string Id => id;

    public int Primacy { get; set; }

    public ModelGroup? Parent { get; set; }

    public IReadOnlyList<ModelSetting> Default { get; set; } = [];

    public IEnumerable<ModelGroup> WithAncestors => Parent is null ? [this] : Parent.WithAncestors.Prepend(this);
}

/// <param name="site">The group whose schedules it follows. No other device joins it, so a share is the whole target.</param>
/// <param name="carried">The modes that reach it in an ordinary control.</param>
internal sealed class ModelDevice(string id, ModelGroup site, IReadOnlyList<ModelMode> carried)
{
    public string Id => id;

    public ModelGroup Site => site;

    public IReadOnlyList<ModelMode> Carried => carried;

    /// <summary>A SunSpec battery has no limit on its draw. Such a limit only caps a set-point that is in force.</summary>
    public bool LimitsDrawOnlyBySetPoint { get; set; }

    /// <summary>Its envelope then takes the place of a default <c>maxLimWPct</c>.</summary>
    public bool TakesEnvelopeAsPercent { get; init; }

    public double MaxW { get; set; }

    public double MaxChargeW { get; set; }

    /// <summary>What it does without a set-point, before limits.</summary>
    public double FreeRunningW { get; set; }

    public double LawfulMinimumW { get; set; }

    public IReadOnlyList<ModelGroup> Groups { get; set; } = [];

    public IReadOnlyList<ModelSetting> Default { get; set; } = [];

    public IEnumerable<ModelGroup> AllGroups => Groups.SelectMany(group => group.WithAncestors).Distinct();

    public double WattsOfPercent(double percent) => percent / 100 * (percent < 0 ? MaxChargeW : MaxW);
}

/// <summary>What the model expects of a device at one time.</summary>
/// <param name="Beaten">The orders with <c>"resume": false</c> that lose a mode then.</param>
internal sealed record Expectation(int Time, double Watts, IReadOnlyList<ModelOrder> Beaten);

/// <summary>All that the server has accepted in one sequence. It shares no code with the server.</summary>
internal sealed class ModelFleet
{
    /// <summary>Every order starts and ends at a multiple of this many seconds, so nothing changes in between.</summary>
    public const int Tick = 30;

    private readonly HashSet<GivenUp> _givenUp = [];

    public int Now { get; private set; }

    public List<ModelGroup> Regions { get; } = [];

    public List<ModelDevice> Devices { get; } = [];

    /// <summary>Oldest first.</summary>
    public List<ModelOrder> Orders { get; } = [];

    public IReadOnlyList<ModelGroup> Groups => [.. Regions, .. Devices.Select(device => device.Site)];

    public void Pass(int seconds)
    {
        for (var end = Now + seconds; Now < end; Now += Tick)
        {
            foreach (var device in Devices)
            {
                _givenUp.UnionWith(new ModelRules(device, InForce(device, Now), _givenUp).Losses());
            }
        }
    }

    /// <summary>What the device does from now on, tick by tick, if nothing more is ordered.</summary>
    public IEnumerable<Expectation> Forecast(ModelDevice device)
    {
        var givenUp = _givenUp.ToHashSet();
        for (var time = Now; ; time += Tick)
        {
            var rules = new ModelRules(device, InForce(device, time), givenUp);
            var losses = rules.Losses();

            // An order that was given up at an earlier tick may still be under its first override.
            var stillBeaten = new ModelRules(device, InForce(device, time), new HashSet<GivenUp>()).Losses();
            var beaten = losses
                .Union(stillBeaten)
                .Where(loss => device.Carried.Contains(loss.Mode))
                .Select(loss => loss.Order);
            yield return new(time, rules.Watts(), [.. beaten]);
            givenUp.UnionWith(losses);
        }
    }

    /// <summary>Whether it is in force at some time to come, and no newer order has replaced it there.</summary>
    public bool HasTimeLeft(ModelOrder order)
    {
        var newer = Orders.SkipWhile(other => other != order).Skip(1).Where(other => other.Replaces(order)).ToList();
        return !order.IsCancelled
            && Enumerable
                .Range(0, Math.Max(0, order.End - Now) / Tick)
                .Select(tick => Now + (tick * Tick))
                .Any(time => order.Covers(time) && !newer.Exists(other => other.Covers(time)));
    }

    /// <summary>Newest first.</summary>
    private List<ModelOrder> InForce(ModelDevice device, int time)
    {
        var covering = Orders.Where(order => order.Covers(time) && order.Reaches(device)).Reverse().ToList();
        return
        [
            .. covering.Where(
                (order, index) => !order.IsCancelled && !covering.Take(index).Any(newer => newer.Replaces(order))
            ),
        ];
    }
}

namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>A plant that runs what a <see cref="PlainClient"/> holds.</summary>
internal sealed class PlainClientPlant : PollingPlant
{
    private readonly PlainClient _client;
    private readonly long _epoch;
    private bool _isChecked;

    public PlainClientPlant(ModelDevice device, ProofServer server, string profile, bool dropsEvents)
        : base(device, server, profile, dropsEvents) => (_client, _epoch) = (new(Client, dropsEvents), server.Rig.Now);

    /// <summary>Checks all that it will do until its next poll, so once for each poll is enough.</summary>
    public override Task CheckAsync(int now)
    {
        foreach (var expected in _isChecked ? [] : Expectations)
        {
            var modes = _client.ModesAt(_epoch + expected.Time);

            // The standard does not say which of two set-points counts, so each must be right.
            foreach (var setPointW in SetPointsOf(modes).DefaultIfEmpty())
            {
                Compare(expected, WattsUnder(CommandsOf(modes, setPointW)), this);
            }
        }

        _isChecked = true;
        return Task.CompletedTask;
    }

    public override ValueTask DisposeAsync() => default;

    public override string ToString() => $"these events:{_client.Describe(_epoch)}";

    protected override Task ReadListsAsync()
    {
        _isChecked = false;
        return _client.PollAsync(Server.Rig.Now);
    }

    private static double? Find(Dictionary<string, double> modes, string name) =>
        modes.TryGetValue($"opMod{name}", out var value) ? value : null;

    private IEnumerable<double?> SetPointsOf(Dictionary<string, double> modes)
    {
        if (Find(modes, "TargetW") is { } watts)
        {
            yield return watts;
        }

        // In 2013, FixedFlow is the set-point for a device that can charge.
        if ((Find(modes, "FixedFlow") ?? Find(modes, "FixedW")) is { } hundredths)
        {
            yield return Device.WattsOfPercent(hundredths / 100);
        }
    }

    private PlantCommands CommandsOf(Dictionary<string, double> modes, double? setPointW)
    {
        double? Lowest(double? percentW, params string[] names) =>
            names.Select(name => Find(modes, name)).Append(percentW).Min();
        return new(
            setPointW,
            Lowest(Find(modes, "MaxLimW") / 10_000 * Device.MaxW, "GenLimW", "ExpLimW", "MaxLimWInject"),
            Lowest(
                Find(modes, "MaxLimPctWAbsorb") / 10_000 * Device.MaxChargeW,
                "LoadLimW",
                "ImpLimW",
                "MaxLimWAbsorb"
            ),
            Find(modes, "Connect") != 0 && Find(modes, "Energize") != 0
        );
    }
}

namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>What a plant has been told, in watts. Null is a mode that is not set.</summary>
internal sealed record PlantCommands(double? SetPointW, double? InjectionLimitW, double? DrawLimitW, bool IsOn = true);

/// <summary>A plant that follows its commands at once, as far as its ratings go.</summary>
internal abstract class ProofPlant(ModelDevice device, ProofServer server) : IAsyncDisposable
{
    public ModelDevice Device => device;

    /// <summary>The plant tells the server its ratings, so the registration cannot change them.</summary>
    public virtual bool ReportsRatings => false;

    /// <summary>The fields of its registration that say how it is reached, as JSON without the braces.</summary>
    public abstract string Registration { get; }

    protected ProofServer Server => server;

    /// <summary>Up to the rounding of a percentage with one decimal.</summary>
    public bool Agree(double oneW, double otherW) => Math.Abs(oneW - otherW) <= device.MaxW / 1000;

    public abstract ValueTask DisposeAsync();

    protected double WattsUnder(PlantCommands commands)
    {
        var injectW = Math.Min(device.MaxW, commands.InjectionLimitW ?? double.MaxValue);
        var drawW = Math.Min(device.MaxChargeW, commands.DrawLimitW ?? double.MaxValue);
        return commands.IsOn ? Math.Clamp(commands.SetPointW ?? device.FreeRunningW, -drawW, injectW) : 0;
    }

    protected void Compare(Expectation expected, double watts, object commands)
    {
        if (!Agree(expected.Watts, watts))
        {
            Assert.Fail(
                $"At {expected.Time} s, {device.Id} is at {watts} W and not at {expected.Watts} W. It has {commands}"
            );
        }
    }
}

using Sep2.SunSpec;

namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>A battery inverter that only remembers what it is told.</summary>
internal sealed class MemoryInverter(ModelDevice device) : IDerDevice
{
    public static readonly HashSet<DerMode> PowerModes = [DerMode.Connect, DerMode.MaxLimW, DerMode.TargetW];

    private DerControls _controls = new();

    public Nameplate Nameplate { get; } = new("Example", "Battery");

    public IReadOnlySet<DerMode> Modes => PowerModes;

    public PlantCommands Commands => CommandsOf(_controls, device);

    public static DerRatings RatingsOf(ModelDevice device) =>
        new()
        {
            MaxW = device.MaxW,
            MaxChargeW = device.MaxChargeW,
            MaxWh = 200_000,
        };

    public static PlantCommands CommandsOf(DerControls controls, ModelDevice device) =>
        new(controls.TargetW, controls.MaxLimWPct / 100 * device.MaxW, DrawLimitW: null, controls.Connect != false);

    public Task<DerCapacity> ReadCapacityAsync(CancellationToken cancel = default) =>
        Task.FromResult(new DerCapacity(RatingsOf(device), RatingsOf(device)));

    public Task<DerReading> ReadAsync(CancellationToken cancel = default) => Task.FromResult(new DerReading());

    public Task<DerControls> ReadControlsAsync(CancellationToken cancel = default) => Task.FromResult(_controls);

    public Task<WriteResult> WriteAsync(
        DerMode mode,
        DerControls controls,
        Reversion? reversion = null,
        CancellationToken cancel = default
    )
    {
        _controls = mode switch
        {
            DerMode.Connect => _controls with { Connect = controls.Connect },
            DerMode.MaxLimW => _controls with { MaxLimWPct = controls.MaxLimWPct },
            DerMode.TargetW => _controls with { TargetW = controls.TargetW },
            _ => throw new NotSupportedException($"The inverter has no {mode}."),
        };
        return Task.FromResult(new WriteResult(WriteOutcome.Confirmed));
    }
}

using Sep2.SunSpec;

namespace Sep2.Field;

/// <summary>A plant with its 2030.5 client built in. There is no link between them to lose, so it has no reversion timers.</summary>
internal sealed class PlantDevice(Plant plant, TimeProvider clock) : IDerDevice
{
    public Nameplate Nameplate => plant.Nameplate;

    public IReadOnlySet<DerMode> Modes => plant.Modes;

    public Task<DerCapacity> ReadCapacityAsync(CancellationToken cancel = default) =>
        Task.FromResult(new DerCapacity(plant.Ratings, plant.Ratings));

    public Task<DerReading> ReadAsync(CancellationToken cancel = default) =>
        Task.FromResult(plant.Read(clock.GetUtcNow()));

    public Task<DerControls> ReadControlsAsync(CancellationToken cancel = default) => Task.FromResult(plant.Controls);

    public Task<WriteResult> WriteAsync(
        DerMode mode,
        DerControls controls,
        Reversion? reversion = null,
        CancellationToken cancel = default
    )
    {
        var held = plant.Controls;
        plant.Command(
            clock.GetUtcNow(),
            mode switch
            {
                DerMode.Connect => held with { Connect = controls.Connect },
                DerMode.MaxLimW => held with { MaxLimWPct = controls.MaxLimWPct },
                DerMode.TargetW => held with { TargetW = controls.TargetW },
                DerMode.TargetVar => held with { TargetVar = controls.TargetVar },
                DerMode.PowerFactor => held with { PowerFactor = controls.PowerFactor },
                DerMode.VoltVar => held with { VoltVar = controls.VoltVar },
                DerMode.VoltWatt => held with { VoltWatt = controls.VoltWatt },
                _ => held with { WattVar = controls.WattVar },
            }
        );
        return Task.FromResult(new WriteResult(WriteOutcome.Confirmed));
    }
}

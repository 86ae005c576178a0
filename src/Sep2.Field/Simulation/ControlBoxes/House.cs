using Sep2.SunSpec;

namespace Sep2.Field;

/// <summary>A heat pump and a wallbox, which share one limit in proportion to their ratings. It is safe for concurrent use.</summary>
internal sealed class House(Plant heatPump, Plant wallbox)
{
    public const double WallboxW = 11_000;

    /// <summary>What the rest of the house draws. No limit applies to it.</summary>
    public const double HouseholdW = 400;

    /// <summary>Of both appliances together.</summary>
    public double RatedW => heatPump.Ratings.MaxW!.Value + WallboxW;

    /// <param name="watts">Null lets them run freely.</param>
    public void Limit(DateTimeOffset now, long? watts)
    {
        var controls = new DerControls { MaxLimWPct = watts is { } limit ? Math.Min(100, 100 * limit / RatedW) : null };
        heatPump.Command(now, controls);
        wallbox.Command(now, controls);
    }

    /// <summary>Both appliances together. Positive power flows towards the grid.</summary>
    public DerReading Read(DateTimeOffset now)
    {
        var (one, other) = (heatPump.Read(now).Der!, wallbox.Read(now).Der!);
        return new()
        {
            Der = new()
            {
                W = one.W + other.W,
                Var = 0,
                V = one.V,
                Hz = one.Hz,
                ImportedWh = one.ImportedWh + other.ImportedWh,
            },
        };
    }
}

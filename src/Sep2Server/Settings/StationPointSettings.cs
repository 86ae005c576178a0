using Sep2.Dnp3;
using Sep2.Fleet;
using Sep2.Stations;

namespace Sep2Server.Settings;

internal sealed class StationPointSettings
{
    public int? Address { get; set; }

    public string? Value { get; set; }

    public Id<Device>? Device { get; set; }

    public double Scale { get; set; } = 1;

    public double? Deadband { get; set; }

    /// <summary>Null takes the type that fits the value.</summary>
    public PointType? Type { get; set; }

    public int? Class { get; set; }

    public int? Variation { get; set; }

    public int? EventVariation { get; set; }

    public bool HasDnp3Settings() => Type is not null || (Class ?? Variation ?? EventVariation) is not null;

    /// <summary>It needs a value, and an address that is an index.</summary>
    public Dnp3Point ToDnp3Point()
    {
        var point = new PointDefinition(Type ?? Dnp3Point.TypeOf(Value!), (ushort)Address!.Value);
        point = point with
        {
            Class = Class ?? point.Class,
            Variation = Variation ?? point.Variation,
            EventVariation = EventVariation ?? point.EventVariation,
        };
        return new(point, Value!)
        {
            Device = Device,
            Scale = Scale,
            Deadband = Deadband,
        };
    }
}

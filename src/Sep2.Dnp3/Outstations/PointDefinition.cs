namespace Sep2.Dnp3;

/// <summary>One point of an outstation. Each counter also has a frozen counter, which needs no definition.</summary>
public sealed record PointDefinition(PointType Type, ushort Index)
{
    /// <summary>The class of its events, from 1 to 3. With 0 it has none.</summary>
    public int Class { get; init; } =
        Type switch
        {
            PointType.BinaryInput or PointType.DoubleBitInput => 1,
            PointType.AnalogInput => 2,
            PointType.Counter or PointType.FrozenCounter => 3,
            _ => 0,
        };

    /// <summary>What a master gets that names no variation. By default it has flags, and an analog value is a float.</summary>
    public int Variation { get; init; } =
        Type switch
        {
            PointType.AnalogInput => 5,
            PointType.AnalogOutput => 3,
            PointType.Counter or PointType.FrozenCounter => 1,
            _ => 2,
        };

    /// <summary>The same for its events. With 0 they have the number of <see cref="Variation"/>, and the time.</summary>
    public int EventVariation { get; init; }

    internal ObjectFormat? StaticFormat => ObjectFormat.Find(ObjectFormat.GroupOf(Type, isEvent: false), Variation);

    internal ObjectFormat? EventFormat =>
        EventVariation == 0
            ? StaticFormat?.TimedEvent
            : ObjectFormat.Find(ObjectFormat.GroupOf(Type, isEvent: true), EventVariation);

    /// <summary>Why an outstation cannot have this point, or null.</summary>
    public string? Fault()
    {
        string Variations(bool isEvent) =>
            string.Join(", ", ObjectFormat.Of(Type, isEvent).Select(format => format.Variation));
        if (Class is < 0 or > 3)
        {
            return "Its Class is from 1 to 3, or 0 for no events.";
        }

        if (StaticFormat is null)
        {
            return $"Its Variation is one of {Variations(isEvent: false)}.";
        }

        return EventFormat is null ? $"Its EventVariation is one of {Variations(isEvent: true)}." : null;
    }
}

using System.Text.Json;
using System.Text.Json.Serialization;

namespace Sep2.Links;

[LinkSettings("sunspec", "SunSpec")]
internal sealed record SunSpecSettings : DriverSettings
{
    /// <summary>The Modbus unit identifier.</summary>
    public byte? Unit { get; init; }

    /// <summary>The register map of a device that is not SunSpec.</summary>
    public LinkMap? Map { get; init; }

    /// <summary>How long without us the device keeps a control, where it has a timer.</summary>
    public uint? RevertSeconds { get; init; }

    /// <summary>The Modbus unit of the site's meter, where that is not the device's own.</summary>
    public byte? MeterUnit { get; init; }

    /// <summary>Which of the unit's meters is the site's, counted from 0 in the chain.</summary>
    public byte? MeterIndex { get; init; }

    public bool? MeterPositiveIsExport { get; init; }

    /// <summary>The sign of the power factor in model 123.</summary>
    public bool? PositivePfIsOverExcited { get; init; }

    /// <summary>Modbus RTU in place of Modbus TCP, for a converter that passes the octets on to a serial line.</summary>
    public bool? Rtu { get; init; }

    public override bool SharesConnectionWith(DriverSettings other) =>
        other is SunSpecSettings same && (same.Rtu ?? false) == (Rtu ?? false);

    public override TimeSpan? RevertAfter() => TimeSpan.FromSeconds(RevertSeconds ?? DefaultRevertSeconds);
}

/// <summary>A JSON object that only the driver understands, as text, so that it compares by value.</summary>
[JsonConverter(typeof(Converter))]
internal sealed record LinkMap(string Json)
{
    private sealed class Converter : JsonConverter<LinkMap>
    {
        public override LinkMap Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            new(JsonSerializer.Serialize(JsonElement.ParseValue(ref reader)));

        public override void Write(Utf8JsonWriter writer, LinkMap value, JsonSerializerOptions options) =>
            writer.WriteRawValue(value.Json);
    }
}

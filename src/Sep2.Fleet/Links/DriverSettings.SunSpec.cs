using System.Text.Json;
using System.Text.Json.Serialization;

namespace Sep2.Fleet;

public partial record DriverSettings
{
    public const uint DefaultRevertSeconds = 180;

    /// <summary>The Modbus unit identifier.</summary>
    [For(LinkProtocol.Sunspec)]
    public byte? Unit { get; init; }

    /// <summary>The register map of a device that is not SunSpec.</summary>
    [For(LinkProtocol.Sunspec)]
    public LinkMap? Map { get; init; }

    /// <summary>How long without us the device keeps a control, where it has a timer.</summary>
    [For(LinkProtocol.Sunspec)]
    public uint? RevertSeconds { get; init; }

    /// <summary>The Modbus unit of the site's meter, where that is not the device's own.</summary>
    [For(LinkProtocol.Sunspec)]
    public byte? MeterUnit { get; init; }

    /// <summary>Which of the unit's meters is the site's, counted from 0 in the chain.</summary>
    [For(LinkProtocol.Sunspec)]
    public byte? MeterIndex { get; init; }

    [For(LinkProtocol.Sunspec)]
    public bool? MeterPositiveIsExport { get; init; }

    /// <summary>In model 123.</summary>
    [For(LinkProtocol.Sunspec)]
    public bool? PositivePfIsOverExcited { get; init; }
}

/// <summary>A JSON object that only the driver understands, as text, so that it compares by value.</summary>
[JsonConverter(typeof(Converter))]
public sealed record LinkMap(string Json)
{
    private sealed class Converter : JsonConverter<LinkMap>
    {
        public override LinkMap Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            new(JsonSerializer.Serialize(JsonElement.ParseValue(ref reader)));

        public override void Write(Utf8JsonWriter writer, LinkMap value, JsonSerializerOptions options) =>
            writer.WriteRawValue(value.Json);
    }
}

using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Sep2.Admin;

/// <summary>Modes as the API spells them: an object with a field for each.</summary>
[JsonConverter(typeof(Converter))]
internal sealed class ModesJson(JsonObject json)
{
    public static ModesJson Of(ModeSet modes) =>
        new([.. modes.Settings.Select(setting => KeyValuePair.Create(setting.Mode.Name, Write(setting.Value)))]);

    public ModeSet Read(CurveIndex curves) =>
        Read(id => curves.Find(id) is { } curve ? new(curve.Key, curve.Id) : null);

    /// <param name="curves">Finds the curve that a mode names.</param>
    public ModeSet Read(Func<Id<Curve>, Reference<Curve>?> curves) =>
        new(
            json.Select(field =>
                {
                    var mode = Mode.Find(field.Key)
                        ?? throw StrictJson.Unknown("modes", field.Key, "mode", Mode.All.Select(known => known.Name));
                    return new ModeSetting(mode, Read(mode, field.Value, $"modes.{mode}", curves));
                })
                .ToList()
        );

    private static ModeValue Read(
        Mode mode,
        JsonNode? value,
        string field,
        Func<Id<Curve>, Reference<Curve>?> curves
    ) =>
        mode.Kind switch
        {
            ModeKind.Switch => new ModeValue.Switch(StrictJson.Read<bool>(value, field)),
            ModeKind.Amount => new ModeValue.Amount(StrictJson.Read<decimal>(value, field)),
            ModeKind.VarShare when value is not JsonObject => new ModeValue.VarShare(
                StrictJson.Read<decimal>(value, field),
                VarBase.MaxW
            ),
            ModeKind.VarShare when StrictJson.Read<Share>(value, field) is var share => new ModeValue.VarShare(
                share.Pct,
                share.Of
            ),
            ModeKind.PowerFactor when StrictJson.Read<Factor>(value, field) is var factor =>
                new ModeValue.FixedPowerFactor(factor.Pf, factor.Excitation),
            ModeKind.Droop when StrictJson.Read<Droop>(value, field) is var droop => new ModeValue.Droop(
                droop.DeadbandOverHz,
                droop.DeadbandUnderHz,
                droop.KOver,
                droop.KUnder,
                droop.OpenLoopSeconds
            ),
            _ => curves(StrictJson.Read<Id<Curve>>(value, field)) is { } curve
                ? new ModeValue.Follow(curve)
                : throw FleetException.Invalid(field, $"There is no curve '{value}'. Create it first."),
        };

    public static JsonNode? Write(ModeValue value) =>
        JsonSerializer.SerializeToNode<object>(
            value switch
            {
                ModeValue.Switch(var on) => on,
                ModeValue.Amount(var amount) => amount,
                ModeValue.VarShare(var pct, VarBase.MaxW) => pct,
                ModeValue.VarShare(var pct, var of) => new Share { Pct = pct, Of = of },
                ModeValue.FixedPowerFactor(var pf, var excitation) => new Factor { Pf = pf, Excitation = excitation },
                ModeValue.Droop(var over, var under, var kOver, var kUnder, var seconds) => new Droop
                {
                    DeadbandOverHz = over,
                    DeadbandUnderHz = under,
                    KOver = kOver,
                    KUnder = kUnder,
                    OpenLoopSeconds = seconds,
                },
                _ => value.ToString(),
            },
            ApiJson.Options
        );

    private sealed record Share
    {
        public required decimal Pct { get; init; }

        public required VarBase Of { get; init; }
    }

    private sealed record Factor
    {
        public required decimal Pf { get; init; }

        public required Excitation Excitation { get; init; }
    }

    private sealed record Droop
    {
        public required decimal DeadbandOverHz { get; init; }

        public required decimal DeadbandUnderHz { get; init; }

        public required decimal KOver { get; init; }

        public required decimal KUnder { get; init; }

        public required decimal OpenLoopSeconds { get; init; }
    }

    private sealed class Converter : JsonConverter<ModesJson>
    {
        public override ModesJson Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            new(JsonNode.Parse(ref reader)!.AsObject());

        public override void Write(Utf8JsonWriter writer, ModesJson value, JsonSerializerOptions options) =>
            value.WriteTo(writer);
    }

    private void WriteTo(Utf8JsonWriter writer) => json.WriteTo(writer);
}

using System.Globalization;
using System.Text.Json;
using Sep2.Dnp3;

namespace Sep2Server.Commands;

/// <summary>A value as the DNP3 commands print it.</summary>
internal sealed record Dnp3Row(
    string Type,
    int Index,
    double? Value,
    string Flags,
    string Object,
    bool Event,
    DateTime? Time
)
{
    public const string Heading = "TYPE              INDEX           VALUE  FLAGS             OBJECT  EVENT TIME";

    public static Dnp3Row Of(ReceivedValue received)
    {
        var point = received.Point;

        // The shortest decimal that names the float: 49.98, not 49.97999954223633.
        var isFloat = (received.Group, received.Variation) is (30, 5) or (40, 3) or (32 or 42, 5 or 7);
        var value = isFloat
            ? double.Parse(((float)point.Value).ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)
            : point.Value;
        var flags =
            point.Quality.HasFlag(PointQuality.Online) || point.Quality == PointQuality.Offline
                ? NamesOf(point.Quality)
                : NamesOf(point.Quality).Prepend("offline");
        return new(
            JsonNamingPolicy.KebabCaseLower.ConvertName($"{point.Type}"),
            point.Index,
            double.IsFinite(value) ? value : null,
            string.Join(',', flags),
            $"g{received.Group}v{received.Variation}",
            received.IsEvent,
            point.Time?.UtcDateTime
        );
    }

    public static IEnumerable<string> NamesOf(Enum flags) =>
        $"{flags}".Split(", ").Select(JsonNamingPolicy.CamelCase.ConvertName);

    public override string ToString() =>
        $"{Type, -16}  {Index, 5}  {Value, 14}  {Flags, -16}  {Object, -6}  {Time:yyyy-MM-ddTHH:mm:ss.fffZ}".TrimEnd();
}

using System.Globalization;
using System.Net;
using System.Reflection;
using System.Text.Json;

namespace Sep2Server.Settings;

/// <summary>Reads the text of one setting. A message never repeats that text, which could be a secret.</summary>
internal static class SettingValues
{
    /// <exception cref="FormatException">It says what the setting takes.</exception>
    public static object Parse(Type type, string text) =>
        type switch
        {
            _ when text.Length == 0 => throw new FormatException("It is empty."),
            _ when type == typeof(string) => text,
            _ when type == typeof(bool) => bool.TryParse(text, out var flag)
                ? flag
                : throw new FormatException("It is true or false."),
            _ when type == typeof(IPEndPoint) => Address(text),
            _ when type == typeof(IPNetwork) => IPNetwork.TryParse(text, out var network)
                ? network
                : throw new FormatException("It is a CIDR range, such as 192.0.2.0/24."),
            _ when type == typeof(TimeZoneInfo) => TimeZoneInfo.TryFindSystemTimeZoneById(text, out var zone)
                ? zone
                : throw new FormatException("It is a time zone, such as Europe/Berlin."),
            _ when type == typeof(double) => double.TryParse(
                text,
                NumberStyles.Float,
                CultureInfo.InvariantCulture,
                out var number
            ) && double.IsFinite(number)
                ? number
                : throw new FormatException("It is a number such as 0.5, with a decimal point."),
            { IsEnum: true } => Choice(type, text),
            { IsPrimitive: true } => WholeNumber(type, text),
            _ => ByItsOwnParser(type, text),
        };

    private static IPEndPoint Address(string text) =>
        text.LastIndexOf(':') is > 0 and var colon
        && ushort.TryParse(text.AsSpan(colon + 1), NumberStyles.None, null, out var port)
        && text[..colon] switch
        {
            "localhost" => IPAddress.Loopback,
            ['[', .., ']'] host when IPAddress.TryParse(host, out var six) => six,
            var host when host.Count('.') == 3 && IPAddress.TryParse(host, out var four) => four,
            _ => null,
        }
            is { } address
            ? new(address, port)
            : throw new FormatException("It is an IP address and a port, such as 127.0.0.1:8443 or [::]:8443.");

    private static Enum Choice(Type type, string text)
    {
        var choices = Enum.GetValues(type)
            .Cast<Enum>()
            .ToDictionary(
                value => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString()),
                StringComparer.OrdinalIgnoreCase
            );
        return choices.GetValueOrDefault(text)
            ?? throw new FormatException($"It is one of {string.Join(", ", choices.Keys)}.");
    }

    private static object WholeNumber(Type type, string text)
    {
        try
        {
            return Convert.ChangeType(text, type, CultureInfo.InvariantCulture);
        }
        catch (Exception wrong) when (wrong is FormatException or OverflowException)
        {
            throw new FormatException(
                $"It is a whole number from {type.GetField("MinValue")!.GetValue(null)} to {type.GetField("MaxValue")!.GetValue(null)}."
            );
        }
    }

    private static object ByItsOwnParser(Type type, string text) =>
        type.GetMethods(BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic)
            .First(method =>
                method.Name.Split('.')[^1] == "Parse"
                && method.GetParameters() is [{ ParameterType: var only }]
                && only == typeof(string)
            )
            .Invoke(null, BindingFlags.DoNotWrapExceptions, null, [text], null)!;
}

using System.Text;
using Sep2.Fleet;
using Sep2.Pki;

namespace Sep2Server.Operations;

/// <summary>An audit entry as an RFC 5424 message, framed by its length as in RFC 5425.</summary>
internal static class SyslogFormat
{
    // Facility 10, security, and severity 5, notice.
    private const int Priority = (10 * 8) + 5;

    // The enterprise number that RFC 5612 sets aside for documentation.
    private const uint NoPen = 32473;

    public static byte[] Frame(AuditEntry entry, string host, uint pen)
    {
        (string Name, object? Value)[] facts =
        [
            ("id", entry.Position()),
            ("actor", entry.Actor),
            ("device", entry.Device),
            ("group", entry.Group),
            ("control", entry.Control),
            ("changes", entry.Changes is { } changes ? string.Join("; ", changes.Select(Describe)) : null),
            ("previous", entry.Previous),
            ("hash", entry.Hash),
        ];
        var data = string.Concat(
            facts.Where(fact => fact.Value is not null).Select(fact => $" {fact.Name}=\"{Escape($"{fact.Value}")}\"")
        );
        var message = Encoding.UTF8.GetBytes(
            $"<{Priority}>1 {entry.Changed.Time.Rfc3339()} {Token(host, 255)} sep2 - {Token(entry.Action, 32)} [audit@{(pen == 0 ? NoPen : pen)}{data}] \uFEFF{OneLine(entry.Detail)}"
        );
        return [.. Encoding.ASCII.GetBytes($"{message.Length} "), .. message];
    }

    private static string Describe(FieldChange change) =>
        change.IsSecret()
            ? $"{change.Field}: secret"
            : $"{change.Field}: {change.Old ?? "none"} -> {change.New ?? "none"}";

    private static string Token(string text, int maxLength) =>
        string.Concat(text.Where(character => character is > ' ' and <= '~').Take(maxLength).DefaultIfEmpty('-'));

    private static string OneLine(string text) => PeerText.Printable(text, int.MaxValue);

    private static string Escape(string value) =>
        string.Concat(
            OneLine(value).Select(character => character is '"' or '\\' or ']' ? $"\\{character}" : $"{character}")
        );
}

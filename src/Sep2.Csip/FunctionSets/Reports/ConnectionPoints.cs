namespace Sep2.Csip;

/// <summary>The ConnectionPoint of CSIP-AUS, with which a device says at which site it is.</summary>
internal static class ConnectionPoints
{
    private const int NmiLength = 10;

    public static ReportKind<ConnectionPoint> KindFor(CsipOptions options) =>
        options.StrictCsipAus ? ReportKind.ConnectionPoint with { Read = ReadNmi } : ReportKind.ConnectionPoint;

    private static ReportedFacts ReadNmi(ConnectionPoint report, ReportValues values) =>
        IsNmi(report.ConnectionPointId ?? "")
            ? ReportKind.ConnectionPoint.Read(report, values)
            : throw Refused.Value(
                $"The connectionPointId is no NMI. That has {NmiLength} digits or capitals other than I and O, and may end in its right check digit."
            );

    private static bool IsNmi(string id) =>
        id.Length is NmiLength or NmiLength + 1
        && id.All(character => character is (>= '0' and <= '9') or (>= 'A' and <= 'Z' and not ('I' or 'O')))
        && (id.Length == NmiLength || id[NmiLength] - '0' == CheckDigitOf(id[..NmiLength]));

    // This is Luhn's method on the ASCII codes, of which the last and every second one before it are doubled.
    private static int CheckDigitOf(string nmi)
    {
        var sum = nmi.Select((character, index) => index % 2 == 1 ? 2 * character : character)
            .Sum(code => (code / 100) + (code / 10 % 10) + (code % 10));
        return (10 - (sum % 10)) % 10;
    }
}

namespace Sep2.Iec104.Tests;

internal static class Octets
{
    public const string StartAct = "68 04 07 00 00 00";
    public const string StartCon = "68 04 0B 00 00 00";
    public const string StopAct = "68 04 13 00 00 00";
    public const string StopCon = "68 04 23 00 00 00";
    public const string TestAct = "68 04 43 00 00 00";
    public const string TestCon = "68 04 83 00 00 00";

    public static CommonAddress One { get; } = new(1);

    /// <summary>The time of the profile's worked example. As a tag it is <c>000000121C0113</c>.</summary>
    public static DateTimeOffset Evening { get; } = new(2019, 1, 28, 18, 0, 0, TimeSpan.Zero);

    public static byte[] Bytes(string hex) => Convert.FromHexString(Plain(hex));

    public static string Plain(string hex) => hex.Replace(" ", "", StringComparison.Ordinal);

    public static string IFrame(int sent, int received, string asdu) =>
        Plain($"68 {Bytes(asdu).Length + 4:X2} {Number(sent)} {Number(received)} {asdu}");

    public static string SFrame(int received) => Plain($"68 04 01 00 {Number(received)}");

    public static TimeSpan Seconds(double count) => TimeSpan.FromSeconds(count);

    private static string Number(int number) => $"{(number << 1) & 0xFF:X2}{number >> 7:X2}";
}

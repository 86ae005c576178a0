namespace Sep2.Dnp3.Tests;

internal static class Octets
{
    /// <summary><see cref="Noon"/> on the wire.</summary>
    public const string AtNoon = "001692E0A201";

    public static DateTimeOffset Noon { get; } = new(2027, 1, 4, 12, 0, 0, TimeSpan.Zero);

    public static byte[] Bytes(string hex) => Convert.FromHexString(Plain(hex));

    public static string Plain(string hex) => hex.Replace(" ", "", StringComparison.Ordinal);

    /// <summary>A frame from master 1, with its CRCs.</summary>
    public static byte[] Frame(byte control, string data = "", ushort to = 10, ushort from = 1)
    {
        var frame = new byte[LinkFrame.MaxSize];
        return frame[..new LinkFrame(control, new(to), new(from), Bytes(data)).WriteTo(frame)];
    }
}

namespace Sep2.Iec61850;

internal enum SpduKind : byte
{
    Data = 1,
    Finish = 9,
    Disconnect = 10,
    Refuse = 12,
    Connect = 13,
    Accept = 14,
    Abort = 25,
}

/// <summary>The kernel and duplex units of the session layer (ISO 8327).</summary>
internal static class Session
{
    private const byte CallingSelector = 0x33,
        CalledSelector = 0x34,
        UserData = 0xC1,
        ExtendedUserData = 0xC2;

    /// <summary>An empty Give Tokens, then an empty Data Transfer.</summary>
    public static ReadOnlySpan<byte> DataHeader => [1, 0, 1, 0];

    /// <summary>Releases the transport; the reason is "selector unknown".</summary>
    public static ReadOnlySpan<byte> Refusal => [(byte)SpduKind.Refuse, 6, 0x11, 1, 1, 0x32, 1, 0x81];

    // Version 2, and the duplex unit.
    private static ReadOnlySpan<byte> Terms => [5, 6, 0x13, 1, 0, 0x16, 1, 2, 0x14, 2, 0, 2];

    public static SpduKind Read(
        ReadOnlySpan<byte> tsdu,
        out ReadOnlySpan<byte> userData,
        out ReadOnlySpan<byte> calledSelector
    )
    {
        userData = calledSelector = default;
        var parameters = Take(ref tsdu, out var kind);
        if (kind == (byte)SpduKind.Data)
        {
            Take(ref tsdu, out _);
            userData = tsdu;
            return SpduKind.Data;
        }

        while (!parameters.IsEmpty)
        {
            var value = Take(ref parameters, out var code);
            userData = code is UserData or ExtendedUserData ? value : userData;
            calledSelector = code == CalledSelector ? value : calledSelector;
        }

        return (SpduKind)kind;
    }

    public static byte[] Connect(OsiAddress local, OsiAddress remote, ReadOnlySpan<byte> userData) =>
        Unit(
            (byte)SpduKind.Connect,
            [
                .. Terms,
                .. Unit(CallingSelector, Convert.FromHexString(local.SSelector)),
                .. Unit(CalledSelector, Convert.FromHexString(remote.SSelector)),
                .. Unit(UserData, userData),
            ]
        );

    public static byte[] Accept(ReadOnlySpan<byte> selector, ReadOnlySpan<byte> userData) =>
        Unit((byte)SpduKind.Accept, [.. Terms, .. Unit(CalledSelector, selector), .. Unit(UserData, userData)]);

    public static byte[] Release(SpduKind kind, ReadOnlySpan<byte> userData) =>
        Unit((byte)kind, Unit(UserData, userData));

    private static byte[] Unit(byte code, ReadOnlySpan<byte> value) =>
        value.Length switch
        {
            0 => [],
            < 0xFF => [code, (byte)value.Length, .. value],
            _ => [code, 0xFF, (byte)(value.Length >> 8), (byte)value.Length, .. value],
        };

    private static ReadOnlySpan<byte> Take(scoped ref ReadOnlySpan<byte> rest, out byte code)
    {
        var (header, length) = rest switch
        {
            [_, 0xFF, var high, var low, ..] => (4, (high << 8) | low),
            [_, < 0xFF and var only, ..] => (2, only),
            _ => (2, 0),
        };
        if (header + length > rest.Length)
        {
            throw new MalformedException("a session unit is cut short");
        }

        code = rest[0];
        var value = rest.Slice(header, length);
        rest = rest[(header + length)..];
        return value;
    }
}

namespace Sep2.Dnp3;

/// <param name="Destination">The outstation's address, or that of a broadcast.</param>
internal sealed record Request(byte[] Fragment, LinkAddress Destination, TimeSpan Arrival)
{
    public FragmentControl Control => new(Fragment[0]);

    public FunctionCode Function => (FunctionCode)Fragment[1];

    public ReadOnlySpan<byte> Objects => Fragment.AsSpan(FragmentControl.RequestHeaderSize);

    /// <summary>A master that has missed the response sends the same octets with the same sequence number.</summary>
    public bool Repeats(Request? earlier) =>
        earlier?.Destination == Destination && Fragment.AsSpan().SequenceEqual(earlier.Fragment);
}

/// <summary>What the response to a request is to say, in the order of these properties.</summary>
internal sealed record Answer(Indications Errors = Indications.None)
{
    public static Answer Empty { get; } = new();

    /// <summary>Objects with their headers, for the first fragment.</summary>
    public byte[] Objects { get; init; } = [];

    public EventSelection? Events { get; init; }

    public StaticSelection? Values { get; init; }
}

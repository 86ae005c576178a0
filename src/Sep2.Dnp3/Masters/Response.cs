namespace Sep2.Dnp3;

/// <summary>A value as it has arrived.</summary>
public readonly record struct ReceivedValue(PointValue Point, byte Group, byte Variation, bool IsEvent);

/// <summary>What an outstation has sent, in one fragment or in all those of a response.</summary>
public sealed class Response
{
    internal Response() { }

    public bool IsUnsolicited { get; internal init; }

    /// <summary>Those of the last fragment, and the errors of all.</summary>
    public Indications Indications { get; internal set; }

    /// <summary>Why the outstation has refused the request or a part of it.</summary>
    public Indications Errors =>
        Indications & (Indications.FunctionNotSupported | Indications.ObjectUnknown | Indications.ParameterError);

    public List<ReceivedValue> Values { get; } = [];

    /// <summary>The objects that are not the values of points, such as <c>g110v5</c>.</summary>
    public IReadOnlyList<string> PassedOver { get; internal set; } = [];

    /// <summary>Why the rest of the response could not be read, or null. Such a fragment is not confirmed.</summary>
    public string? Fault { get; internal set; }

    /// <summary>Those of the last fragment, as they were sent.</summary>
    internal byte[] Objects { get; set; } = [];
}

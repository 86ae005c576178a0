namespace Sep2.Iec61850;

/// <summary>The part of MMS (ISO 9506) that IEC 61850-8-1 needs for data, reports and controls.</summary>
internal abstract record Pdu;

internal sealed record Initiate(bool IsResponse, int PduSize, int Calling = 5, int Called = 5, int Nesting = 10) : Pdu;

internal sealed record Conclude(bool IsResponse) : Pdu;

internal abstract record Confirmed : Pdu
{
    public uint InvokeId { get; set; }
}

internal abstract record Request : Confirmed;

internal abstract record Response : Confirmed;

internal enum ObjectClass
{
    Variable = 0,
    DataSet = 2,
    Domain = 9,
}

/// <summary>Either single variables or one data set.</summary>
internal sealed record Access(IReadOnlyList<ObjectName> Variables, ObjectName? DataSet = null);

internal sealed record StatusRequest : Request;

internal sealed record StatusResponse : Response;

internal sealed record IdentifyRequest : Request;

internal sealed record IdentifyResponse(string Vendor, string Model, string Revision) : Response;

internal sealed record NameListRequest(ObjectClass Class, string Domain, string? After) : Request;

internal sealed record NameListResponse(IReadOnlyList<string> Names, bool MoreFollows) : Response;

internal sealed record ReadRequest(Access Access, bool Echo = false) : Request;

internal sealed record ReadResponse(IReadOnlyList<MmsValue> Values, Access? Echo = null) : Response;

internal sealed record WriteRequest(Access Access, IReadOnlyList<MmsValue> Values) : Request;

internal sealed record WriteResponse(IReadOnlyList<DataAccessError?> Errors) : Response;

internal sealed record TypeRequest(ObjectName Name) : Request;

internal sealed record TypeResponse(MmsType Type) : Response;

internal sealed record DefineDataSetRequest(ObjectName Name, IReadOnlyList<ObjectName> Members) : Request;

internal sealed record DefineDataSetResponse : Response;

internal sealed record DataSetRequest(ObjectName Name) : Request;

internal sealed record DataSetResponse(bool Deletable, IReadOnlyList<ObjectName> Members) : Response;

internal sealed record DeleteDataSetsRequest(IReadOnlyList<ObjectName> Names) : Request;

internal sealed record DeleteDataSetsResponse(int Matched, int Deleted) : Response;

internal sealed record ErrorResponse(int Class, int Code) : Response
{
    public static ErrorResponse ObjectUndefined => new(2, 1);

    public static ErrorResponse ObjectExists => new(2, 5);

    public static ErrorResponse CapabilityUnavailable => new(3, 4);

    public static ErrorResponse TooLarge => new(4, 3);

    public static ErrorResponse NonExistent => new(7, 2);

    public string Cause =>
        (Class, Code) switch
        {
            (2, 1) or (7, 2) => "the object does not exist",
            (2, 5) => "the object exists already",
            (3, _) => "it lacks the resources",
            (4, 3) => "the answer exceeds the PDU size",
            (7, 3) => "access is denied",
            _ => $"MMS error class {Class}, code {Code}",
        };
}

internal sealed record InformationReport(Access Access, IReadOnlyList<MmsValue> Values) : Pdu;

/// <param name="Problem">1 for a confirmed request, 5 for the PDU as such.</param>
internal sealed record Reject(uint? InvokeId, int Problem, int Code) : Pdu;

/// <summary>What arrived in place of a PDU, and the answer that it deserves.</summary>
internal sealed record BadPdu(byte Tag, Reject Reject, string Cause) : Pdu;

namespace Sep2.Iec61850;

/// <summary>The protocol's codes for a refused write or control, and the reason for the audit trail.</summary>
internal sealed record Refusal(DataAccessError Error, string Reason, AddCause Cause = AddCause.Unknown)
{
    public Refusal(AddCause cause, string reason)
        : this(DataAccessError.ObjectAccessDenied, reason, cause) { }

    public static Refusal ReadOnly { get; } = new(AddCause.NoAccessAuthority, "the client may only read");

    public static Refusal NotWritable { get; } = new(AddCause.NotSupported, "the variable is not writable");
}

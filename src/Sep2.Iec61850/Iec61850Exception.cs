namespace Sep2.Iec61850;

/// <summary>The message is a clause that names the cause.</summary>
public abstract class Iec61850Exception(string cause, Exception? inner = null) : Exception(cause, inner);

/// <summary>The association could not be made, or is gone. A new connection is needed.</summary>
public sealed class AssociationException(string cause, Exception? inner = null) : Iec61850Exception(cause, inner);

/// <summary>The device refused a request, or lacks what it needs. The association goes on.</summary>
public sealed class RefusedException(string cause) : Iec61850Exception(cause)
{
    /// <summary>Set where one item of a read or write failed.</summary>
    public DataAccessError? AccessError { get; init; }

    /// <summary>Set where a control failed with LastApplError.</summary>
    public AddCause? AddCause { get; init; }
}

/// <summary>An SCL file cannot be read. The message starts with the line.</summary>
public sealed class SclException(int line, string cause, Exception? inner = null)
    : Iec61850Exception($"line {line}: {cause}", inner)
{
    public int Line { get; } = line;
}

internal sealed class MalformedException(string cause) : Iec61850Exception(cause);

namespace Sep2.Field;

/// <summary>A lab's file or folder cannot be used. The message gives the cause and the remedy.</summary>
public sealed class LabException(string message, Exception? inner = null) : Exception(message, inner);

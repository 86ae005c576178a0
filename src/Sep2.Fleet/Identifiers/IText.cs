namespace Sep2.Fleet;

/// <summary>A value that is stored and exchanged as its <see cref="object.ToString"/>.</summary>
internal interface IText<TSelf>
{
    /// <exception cref="FormatException">The message names the cause.</exception>
    static abstract TSelf Parse(string text);
}

using System.Buffers;

namespace Sep2.Csip;

/// <summary>An encoded list that many devices share. Only the device's key in its URIs is left to fill in.</summary>
internal interface IListTemplate
{
    /// <summary>Stands for the device's key. It is random and never sent, so no description can contain it.</summary>
    static Key Placeholder { get; } = Key.New();

    /// <summary>The length in bytes, which is the same for every device.</summary>
    int Length { get; }

    void WriteTo(IBufferWriter<byte> output, Key device);
}

/// <summary>A shared list as the answer to one device.</summary>
internal sealed record EncodedList(IListTemplate Template, Key Device);

namespace Sep2.Links;

/// <summary>What a trace must know of a protocol. One instance follows one direction of one connection.</summary>
internal interface IFrameDecoder
{
    /// <summary>The length of the whole frame, or null if more of its first bytes are needed to tell.</summary>
    int? LengthOf(ReadOnlySpan<byte> start);

    /// <summary>One line about a whole frame, which may be malformed.</summary>
    string Describe(byte[] frame);

    /// <summary>Whether a trace must leave out the frame's bytes.</summary>
    bool MayHoldSecret(byte[] frame) => false;

    /// <summary>A frame has passed while no trace was on, so what was kept of earlier frames is of no use.</summary>
    void Skip() { }
}

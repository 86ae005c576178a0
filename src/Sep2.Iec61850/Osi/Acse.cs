namespace Sep2.Iec61850;

/// <summary>Association control (ISO 8650). TLS authenticates the peers, so no password is sent or checked.</summary>
internal static class Acse
{
    private const byte RequestTag = 0x60,
        ResponseTag = 0x61;

    public static ReadOnlySpan<byte> ReleaseRequest => [0x62, 3, 0x80, 1, 0];

    public static ReadOnlySpan<byte> ReleaseResponse => [0x63, 3, 0x80, 1, 0];

    public static byte[] Request(OsiAddress local, OsiAddress remote, Initiate initiate) =>
        Write(RequestTag, Contexts.Ours, initiate, writer =>
        {
            foreach (var (tag, address) in new[] { (0xA2, remote), (0xA6, local) })
            {
                writer.Bytes((byte)tag, OsiAddress.EncodeTitle(address.ApTitle));
                using var qualifier = writer.Open((byte)(tag + 1));
                writer.Integer(0x02, address.AeQualifier);
            }
        });

    public static byte[] Response(Contexts contexts, Initiate initiate) =>
        Write(ResponseTag, contexts, initiate, writer => writer.Raw(0xA2, 3, 2, 1, 0, 0xA3, 5, 0xA1, 3, 2, 1, 0));

    /// <summary>The MMS PDU in a request, or in a response that accepts.</summary>
    public static ReadOnlySpan<byte> ReadMms(ReadOnlySpan<byte> apdu)
    {
        var fields = new BerReader(apdu).Next(out var tag);
        if (tag == ResponseTag && fields.Find(0xA2).Expect(0x02).AsInteger() != 0)
        {
            throw new AssociationException(
                "the device rejected the association; check its AP title and AE qualifier, and whether it wants a password"
            );
        }

        return fields.Find(0xBE).Expect(0x28).Find(0xA0).Rest;
    }

    private static byte[] Write(byte tag, Contexts contexts, Initiate initiate, Action<BerWriter> writeFields)
    {
        var writer = new BerWriter();
        using (writer.Open(tag))
        {
            // The application context of MMS, 1.0.9506.2.3.
            writer.Bytes(0xA1, 6, 5, 0x28, 0xCA, 0x22, 2, 3);
            writeFields(writer);
            using var information = writer.Open(0xBE);
            using var external = writer.Open(0x28);
            writer.Integer(0x02, contexts.Mms);
            using var value = writer.Open(0xA0);
            PduWriter.Write(writer, initiate);
        }

        return writer.Written.ToArray();
    }
}

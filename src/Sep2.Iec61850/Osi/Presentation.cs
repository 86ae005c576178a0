namespace Sep2.Iec61850;

/// <summary>The presentation contexts of an association. The client chooses their numbers.</summary>
internal sealed record Contexts(int Acse, int Mms, IReadOnlyList<int> Proposed)
{
    public static Contexts Ours { get; } = new(1, 3, [1, 3]);
}

/// <summary>The kernel of the presentation layer (ISO 8823), in normal mode with BER.</summary>
internal static class Presentation
{
    private const int MaxContexts = 16;

    private static ReadOnlySpan<byte> AcseSyntax => [0x52, 1, 0, 1];

    private static ReadOnlySpan<byte> MmsSyntax => [0x28, 0xCA, 0x22, 2, 1];

    private static ReadOnlySpan<byte> BasicEncoding => [0x51, 1];

    public static byte[] Connect(OsiAddress local, OsiAddress remote, byte[] acse) =>
        NormalMode(Contexts.Ours, acse, writer =>
        {
            writer.Bytes(0x81, Convert.FromHexString(local.PSelector));
            writer.Bytes(0x82, Convert.FromHexString(remote.PSelector));
            using var list = writer.Open(0xA4);
            foreach (var id in Contexts.Ours.Proposed)
            {
                using var context = writer.Open(0x30);
                writer.Integer(0x02, id);
                writer.Bytes(0x06, id == Contexts.Ours.Acse ? AcseSyntax : MmsSyntax);
                using var transferSyntaxes = writer.Open(0x30);
                writer.Bytes(0x06, BasicEncoding);
            }
        });

    public static byte[] Accept(Contexts contexts, byte[] selector, byte[] acse) => NormalMode(contexts, acse, writer =>
        {
            writer.Bytes(0x83, selector);
            using var list = writer.Open(0xA5);
            foreach (var id in contexts.Proposed)
            {
                // Any other context gets a provider rejection: abstract syntax not supported.
                writer.Bytes(
                    0x30,
                    id == contexts.Acse || id == contexts.Mms
                        ? [0x80, 1, 0, 0x81, 2, .. BasicEncoding]
                        : [0x80, 1, 2, 0x82, 1, 1]
                );
            }
        });

    /// <summary>The ACSE unit in a connect or accept.</summary>
    public static ReadOnlySpan<byte> ReadAcse(ReadOnlySpan<byte> ppdu) => ValueOf(Parameters(ppdu).Find(0x61));

    public static Contexts ReadContexts(ReadOnlySpan<byte> connect, out byte[] calledSelector)
    {
        var parameters = Parameters(connect);
        calledSelector = parameters.TryFind(0x82, out var selector) ? selector.Rest.ToArray() : [];
        var (acse, mms, proposed) = (-1, -1, new List<int>());
        for (var list = parameters.Find(0xA4); list.HasMore && proposed.Count < MaxContexts; )
        {
            var context = list.Expect(0x30);
            proposed.Add(context.Expect(0x02).AsInt32());
            var syntax = context.Expect(0x06).Rest;
            acse = syntax.SequenceEqual(AcseSyntax) ? proposed[^1] : acse;
            mms = syntax.SequenceEqual(MmsSyntax) ? proposed[^1] : mms;
        }

        return acse >= 0 && mms >= 0
            ? new(acse, mms, proposed)
            : throw new MalformedException("the peer proposes no context for ACSE and MMS");
    }

    public static ReadOnlySpan<byte> ReadData(ReadOnlySpan<byte> ppdu) => ValueOf(new BerReader(ppdu).Expect(0x61));

    public static void WriteData(BerWriter writer, int context, ReadOnlySpan<byte> value)
    {
        using var data = writer.Open(0x61);
        using var list = writer.Open(0x30);
        writer.Integer(0x02, context);
        writer.Bytes(0xA0, value);
    }

    private static BerReader Parameters(ReadOnlySpan<byte> ppdu) => new BerReader(ppdu).Expect(0x31).Find(0xA2);

    private static ReadOnlySpan<byte> ValueOf(BerReader data) => data.Expect(0x30).Find(0xA0).Rest;

    private static byte[] NormalMode(Contexts contexts, byte[] acse, Action<BerWriter> writeParameters)
    {
        var writer = new BerWriter();
        using (writer.Open(0x31))
        {
            writer.Bytes(0xA0, 0x80, 1, 1);
            using var parameters = writer.Open(0xA2);
            writeParameters(writer);
            WriteData(writer, contexts.Acse, acse);
        }

        return writer.Written.ToArray();
    }
}

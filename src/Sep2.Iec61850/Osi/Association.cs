using System.IO.Pipelines;

namespace Sep2.Iec61850;

/// <summary>MMS PDUs over the OSI layers. One reader and one writer may use it at a time.</summary>
internal sealed class Association
{
    public const int MinPduSize = 256,
        MaxPduSize = 65000;

    // Some devices ignore the negotiated size in their answers; a client takes those up to here.
    private const int MaxAnswerSize = 1 << 20;
    private const int EnvelopeSize = 1024;

    private readonly CotpConnection _transport;
    private readonly Contexts _contexts;
    private readonly BerWriter _pdu = new();
    private readonly BerWriter _tsdu = new();

    private Association(CotpConnection transport, Contexts contexts, int pduSize) =>
        (_transport, _contexts, PduSize) = (transport, contexts, pduSize);

    /// <summary>The negotiated limit for one PDU, in octets.</summary>
    public int PduSize { get; }

    /// <summary>Whether the peer asked for an orderly release, which <see cref="ReleaseAsync"/> answers.</summary>
    public bool ReleaseRequested { get; private set; }

    public static async Task<Association> ConnectAsync(
        IDuplexPipe pipe,
        OsiAddress local,
        OsiAddress remote,
        int pduSize,
        CancellationToken cancel
    )
    {
        var transport = new CotpConnection(pipe, MaxAnswerSize);
        await transport.ConnectAsync(local, remote, cancel);
        var request = Acse.Request(local, remote, new(false, pduSize));
        await transport.SendAsync(Session.Connect(local, remote, Presentation.Connect(local, remote, request)), cancel);
        var answer = await transport.ReceiveAsync(cancel);
        return new(transport, Contexts.Ours, Agree(ReadAccept(answer), pduSize));
    }

    /// <param name="local">The selectors that the peer must call, or null to answer to any.</param>
    /// <returns>Null if the peer left without asking for anything.</returns>
    public static async Task<Association?> AcceptAsync(IDuplexPipe pipe, OsiAddress? local, CancellationToken cancel)
    {
        var transport = new CotpConnection(pipe, MaxPduSize + EnvelopeSize);
        if (
            !await transport.AcceptAsync(local?.TSelector, cancel)
            || await transport.ReceiveAsync(cancel) is not { } request
        )
        {
            return null;
        }

        if (Session.Read(request.Span, out var connect, out var sSelector) != SpduKind.Connect)
        {
            throw new MalformedException("the peer did not begin with a session connect");
        }

        var contexts = Presentation.ReadContexts(connect, out var pSelector);
        if (
            local is not null
            && (Convert.ToHexString(sSelector), Convert.ToHexString(pSelector)) != (local.SSelector, local.PSelector)
        )
        {
            await transport.SendAsync(Session.Refusal, cancel);
            throw new AssociationException(
                $"the peer called other session and presentation selectors than '{local.SSelector}' and '{local.PSelector}'"
            );
        }

        var proposal = ReadInitiate(connect);
        var terms = new Initiate(
            true,
            Agree(proposal, MaxPduSize),
            Math.Min(proposal.Calling, 5),
            Math.Min(proposal.Called, 5),
            Math.Min(proposal.Nesting, 10)
        );
        await transport.SendAsync(
            Session.Accept(sSelector, Presentation.Accept(contexts, pSelector, Acse.Response(contexts, terms))),
            cancel
        );
        return new(transport, contexts, terms.PduSize);
    }

    /// <summary>The next PDU, which may be a <see cref="BadPdu"/>; null when the peer has released, aborted or closed.</summary>
    public async ValueTask<Pdu?> ReceiveAsync(CancellationToken cancel)
    {
        if (await _transport.ReceiveAsync(cancel) is not { } tsdu)
        {
            return null;
        }

        var kind = Session.Read(tsdu.Span, out var data, out _);
        ReleaseRequested = kind == SpduKind.Finish;
        return kind == SpduKind.Data ? PduReader.Read(Presentation.ReadData(data)) : null;
    }

    /// <summary>Encodes the PDU for <see cref="SendPreparedAsync"/>. False if it exceeds the negotiated size.</summary>
    public bool Prepare(Pdu pdu)
    {
        PduWriter.Write(_pdu.Reset(), pdu);
        return _pdu.Length <= PduSize;
    }

    public ValueTask SendPreparedAsync(CancellationToken cancel)
    {
        _tsdu.Reset().Raw(Session.DataHeader);
        Presentation.WriteData(_tsdu, _contexts.Mms, _pdu.Written);
        return _transport.SendAsync(_tsdu.Written, cancel);
    }

    public ValueTask ReleaseAsync(CancellationToken cancel)
    {
        Presentation.WriteData(
            _tsdu.Reset(),
            _contexts.Acse,
            ReleaseRequested ? Acse.ReleaseResponse : Acse.ReleaseRequest
        );
        return _transport.SendAsync(
            Session.Release(ReleaseRequested ? SpduKind.Disconnect : SpduKind.Finish, _tsdu.Written),
            cancel
        );
    }

    private static Initiate ReadAccept(ReadOnlyMemory<byte>? answer) =>
        answer is { } tsdu && Session.Read(tsdu.Span, out var accept, out _) == SpduKind.Accept
            ? ReadInitiate(accept)
            : throw new AssociationException(
                "the device refused the association; check the session and presentation selectors, and its limit on clients"
            );

    private static Initiate ReadInitiate(ReadOnlySpan<byte> ppdu) =>
        PduReader.Read(Acse.ReadMms(Presentation.ReadAcse(ppdu))) as Initiate
        ?? throw new MalformedException("the peer's association carries no MMS initiate");

    private static int Agree(Initiate peer, int ours) =>
        peer.PduSize >= MinPduSize
            ? Math.Min(peer.PduSize, ours)
            : throw new AssociationException(
                $"the peer limits PDUs to {peer.PduSize} octets, and at least {MinPduSize} are needed"
            );
}

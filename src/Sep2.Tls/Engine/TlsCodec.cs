using System.Buffers;
using System.Buffers.Binary;
using Org.BouncyCastle.Tls;

namespace Sep2.Tls;

/// <summary>Feeds BouncyCastle whole records only, so that it never has to buffer input. Application data bypasses it where the suite allows.</summary>
internal sealed class TlsCodec(TlsProtocol engine, Negotiation negotiation) : IStreamCodec
{
    private const int HeaderLength = AeadRecords.HeaderLength;
    private const int MaxCiphertext = (16 * 1024) + 2048;

    private readonly Lock _lock = new();

    private bool _ended;
    private bool _rested;

    public bool IsEstablished => engine.IsConnected;

    public void OfferHandshake(ref ReadOnlySequence<byte> input)
    {
        while (!IsEstablished && TryOffer(ref input, null)) { }
    }

    /// <summary>
    /// For a key in a token, which would block a thread of the pool. The thread works on a copy, so the caller may give
    /// up waiting, and must then leave this codec alone.
    /// </summary>
    /// <returns>How many bytes were taken.</returns>
    public Task<long> OfferHandshakeOnOwnThreadAsync(ReadOnlySequence<byte> input, Action beforeSigning)
    {
        var copy = input.ToArray();
        negotiation.BeforeSigning = beforeSigning;
        return Task.Factory.StartNew(
            () =>
            {
                var rest = new ReadOnlySequence<byte>(copy);
                OfferHandshake(ref rest);
                return copy.Length - rest.Length;
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously,
            TaskScheduler.Default
        );
    }

    public bool Decode(ref ReadOnlySequence<byte> input, bool isFinal, IBufferWriter<byte> output)
    {
        lock (_lock)
        {
            while (!negotiation.PeerClosed && TryOffer(ref input, output))
            {
                while (engine.ApplicationDataAvailable is > 0 and var available)
                {
                    output.Advance(engine.ReadApplicationData(output.GetSpan(available)));
                }
            }

            // Many devices close without close_notify, so only a cut record counts as a failure.
            return isFinal && !input.IsEmpty && !negotiation.PeerClosed
                ? throw new TlsException(
                    TlsFailure.ConnectionLost,
                    "the connection ended in the middle of a TLS record"
                )
                : !negotiation.PeerClosed;
        }
    }

    public bool Encode(ReadOnlySpan<byte> data, IBufferWriter<byte> output)
    {
        lock (_lock)
        {
            if (_ended || engine.IsClosed)
            {
                return false;
            }

            if (negotiation.Primitives.Records is not { } records)
            {
                engine.WriteApplicationData(data);
                Drain(output);
                return true;
            }

            for (var limit = engine.ApplicationDataLimit; !data.IsEmpty; data = data[Math.Min(limit, data.Length)..])
            {
                records.WriteData(data[..Math.Min(limit, data.Length)], output);
            }

            return true;
        }
    }

    public void EncodeEnd(bool isComplete, IBufferWriter<byte> output)
    {
        lock (_lock)
        {
            if (!_ended && isComplete && !engine.IsClosed)
            {
                engine.SendCloseNotify();
            }
            else if (!_ended)
            {
                engine.Fail(AlertDescription.internal_error);
            }

            _ended = true;
            Drain(output);
        }
    }

    public void Rest()
    {
        if (_rested && negotiation.Primitives.Records is not null)
        {
            return;
        }

        lock (_lock)
        {
            engine.OutputQueue().Shrink();
            engine.InputQueue().Shrink();
            _rested = true;
        }
    }

    /// <summary>Frees the keys. Nothing may be decoding any more.</summary>
    public void Close()
    {
        lock (_lock)
        {
            _ended = true;
            negotiation.Primitives.Records?.Dispose();
        }
    }

    public void Drain(IBufferWriter<byte> output)
    {
        if (engine.OutputQueue().Available is > 0 and var length)
        {
            engine.OutputQueue().RemoveData(output.GetSpan(length)[..length], 0);
            output.Advance(length);
        }
    }

    /// <param name="data">Null during the handshake.</param>
    private bool TryOffer(ref ReadOnlySequence<byte> input, IBufferWriter<byte>? data)
    {
        if (RecordLength(input) is not { } length || input.Length < length)
        {
            return false;
        }

        var record = input.Slice(0, length);
        input = input.Slice(length);
        var direct =
            data is not null && !engine.IsClosed && record.FirstSpan is [(byte)ContentType.application_data, ..]
                ? negotiation.Primitives.Records
                : null;

        // BouncyCastle gets a copy, because it decrypts in place.
        var copy = direct is not null && record.IsSingleSegment ? null : ArrayPool<byte>.Shared.Rent(length);
        try
        {
            if (copy is not null)
            {
                record.CopyTo(copy);
            }

            if (direct is null)
            {
                engine.OfferInput(copy, 0, length);
            }
            else
            {
                direct.ReadData(
                    copy is null ? record.FirstSpan : copy.AsSpan(0, length),
                    engine.ApplicationDataLimit,
                    data!
                );
            }

            return true;
        }
        catch (IOException e)
        {
            engine.Fail((e as TlsFatalAlert)?.AlertDescription ?? AlertDescription.internal_error);
            throw negotiation.Explain(e);
        }
        finally
        {
            if (copy is not null)
            {
                ArrayPool<byte>.Shared.Return(copy);
            }
        }
    }

    private int? RecordLength(ReadOnlySequence<byte> input)
    {
        if (input.IsEmpty)
        {
            return null;
        }

        var known = (int)Math.Min(input.Length, HeaderLength);
        var header = input.FirstSpan.Length >= known ? input.FirstSpan : input.Slice(0, known).ToArray();
        if ((short)header[0] is < ContentType.change_cipher_spec or > ContentType.application_data)
        {
            engine.Fail(AlertDescription.unexpected_message);
            var hint = char.IsAsciiLetterUpper((char)header[0]) ? ", as plain HTTP does" : "";
            throw new TlsException(
                TlsFailure.ProtocolError,
                $"the peer does not speak TLS: a record starts with 0x{header[0]:X2}{hint}"
            );
        }

        if (known < HeaderLength)
        {
            return null;
        }

        var length = BinaryPrimitives.ReadUInt16BigEndian(header[3..]);
        if (length > MaxCiphertext)
        {
            engine.Fail(AlertDescription.record_overflow);
            throw new TlsException(
                TlsFailure.ProtocolError,
                $"a TLS record of {length} bytes exceeds the limit of {MaxCiphertext}"
            );
        }

        return HeaderLength + length;
    }
}

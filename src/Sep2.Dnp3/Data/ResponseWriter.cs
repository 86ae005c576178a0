using System.Buffers.Binary;

namespace Sep2.Dnp3;

/// <summary>Fills one fragment of a response after another. Neighbouring values of one format share a header.</summary>
internal sealed class ResponseWriter(int fragmentSize)
{
    private const int RangeHeaderSize = 7;
    private const int ListHeaderSize = 5;
    private const int CommonTimeSize = 4 + Timestamps.Size;

    private readonly byte[] _fragment = new byte[fragmentSize];
    private int _length;
    private long? _commonTime;

    // The header that further values may join: its format and kind, where its last field is, and what it has so far.
    private ObjectFormat? _format;
    private bool _isList;
    private int _countOrStopAt;
    private int _count;
    private int _lastIndex;

    public void Begin()
    {
        _length = FragmentControl.ResponseHeaderSize;
        _format = null;
        _commonTime = null;
    }

    /// <summary>Adds objects that come with their headers.</summary>
    public void Append(ReadOnlySpan<byte> objects)
    {
        objects.CopyTo(Reserve(objects.Length));
        _format = null;
    }

    /// <param name="isListed">Puts its index before the value, as for an event. Otherwise it goes into a range.</param>
    /// <returns>False if the fragment is full.</returns>
    public bool TryWrite(ObjectFormat format, in PointValue value, bool isListed)
    {
        // A value without flags counts as good, so any other is sent with them, whatever the master asked for.
        if (
            !format.HasFlags
            && (
                ValueCodec.QualityIn(format, value) != PointQuality.Online
                || (isListed && format.Number == NumberKind.Packed)
            )
        )
        {
            format = format.WithFlags;
        }

        var needsCommonTime =
            format.Time == TimeKind.Relative
            && (Timestamps.MillisecondsOf(value.Time) - _commonTime) is not (>= 0 and <= ushort.MaxValue);
        var joins =
            ReferenceEquals(format, _format)
            && isListed == _isList
            && (isListed || value.Index == _lastIndex + 1)
            && !needsCommonTime;
        var headerSize = isListed ? ListHeaderSize : RangeHeaderSize;
        var needed =
            (needsCommonTime ? CommonTimeSize : 0)
            + (joins ? 0 : headerSize)
            + (isListed ? sizeof(ushort) : 0)
            + Math.Max(1, format.Size);
        if (_length + needed > _fragment.Length)
        {
            return false;
        }

        if (needsCommonTime)
        {
            _commonTime = Timestamps.MillisecondsOf(value.Time);
            Append(Timestamps.ObjectOf(ObjectGroup.CommonTime, _commonTime.Value));
        }

        if (!joins)
        {
            OpenHeader(format, isListed, value.Index);
        }

        WriteObject(format, value);
        return true;
    }

    /// <returns>The fragment, which is valid until the next one begins.</returns>
    public ReadOnlySpan<byte> Finish(FragmentControl control, Indications indications)
    {
        _fragment[0] = control.Octet;
        _fragment[1] = (byte)(control.IsUnsolicited ? FunctionCode.UnsolicitedResponse : FunctionCode.Response);
        BinaryPrimitives.WriteUInt16LittleEndian(_fragment.AsSpan(2), (ushort)indications);
        return _fragment.AsSpan(0, _length);
    }

    private void OpenHeader(ObjectFormat format, bool isList, ushort firstIndex)
    {
        var header = Reserve(isList ? ListHeaderSize : RangeHeaderSize);
        header[0] = format.Group;
        header[1] = format.Variation;
        header[2] = (byte)(isList ? Qualifier.Count16Index16 : Qualifier.Range16);
        BinaryPrimitives.WriteUInt16LittleEndian(header[3..], firstIndex);
        _format = format;
        _isList = isList;
        _countOrStopAt = _length - sizeof(ushort);
        _count = 0;
    }

    private void WriteObject(ObjectFormat format, in PointValue value)
    {
        if (_isList)
        {
            BinaryPrimitives.WriteUInt16LittleEndian(Reserve(sizeof(ushort)), value.Index);
        }

        if (format.Number == NumberKind.Packed)
        {
            var shift = _count * format.StateBits % 8;
            if (shift == 0)
            {
                Reserve(1).Clear();
            }

            _fragment[_length - 1] |= (byte)((int)value.Value << shift);
        }
        else
        {
            ValueCodec.Write(format, value, _commonTime ?? 0, Reserve(format.Size));
        }

        _count++;
        _lastIndex = value.Index;
        BinaryPrimitives.WriteUInt16LittleEndian(
            _fragment.AsSpan(_countOrStopAt),
            _isList ? (ushort)_count : value.Index
        );
    }

    private Span<byte> Reserve(int size)
    {
        _length += size;
        return _fragment.AsSpan(_length - size, size);
    }
}

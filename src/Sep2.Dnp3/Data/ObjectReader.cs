using System.Buffers.Binary;

namespace Sep2.Dnp3;

/// <summary>A cursor over the objects of a fragment. Whatever is wrong is a <see cref="BadObjectsException"/>.</summary>
internal ref struct ObjectReader(ReadOnlySpan<byte> objects)
{
    private readonly ReadOnlySpan<byte> _objects = objects;

    public int Position { get; private set; }

    public readonly bool HasMore => Position < _objects.Length;

    public ObjectHeader ReadHeader()
    {
        var octets = Take(3);
        var header = new ObjectHeader(octets[0], octets[1], (Qualifier)octets[2], 0, 0);
        switch (header.Qualifier)
        {
            case Qualifier.All:
                return header;
            case Qualifier.Range8 or Qualifier.Range16:
                var size = header.Qualifier == Qualifier.Range8 ? 1 : 2;
                var (start, stop) = (ReadNumber(size), ReadNumber(size));
                return stop >= start
                    ? header with
                    {
                        Start = start,
                        Count = stop - start + 1,
                    }
                    : throw new BadObjectsException(
                        Indications.ParameterError,
                        $"the range of {header} ends before it starts"
                    );
            case Qualifier.Count8 or Qualifier.Count8Index8 or Qualifier.Count8Index16:
                return header with { Count = ReadNumber(1) };
            case Qualifier.Count16 or Qualifier.Count16Index8 or Qualifier.Count16Index16:
                return header with { Count = ReadNumber(2) };
            default:
                throw header.WrongQualifier();
        }
    }

    /// <summary>The index of one of a header's objects, from its prefix or from the range.</summary>
    public ushort ReadIndex(ObjectHeader header, int ordinal) =>
        header.IndexSize > 0 ? ReadNumber(header.IndexSize) : (ushort)(header.Start + ordinal);

    public ReadOnlySpan<byte> Take(int count)
    {
        if (count > _objects.Length - Position)
        {
            throw new BadObjectsException(Indications.ParameterError, "the fragment ends within an object");
        }

        Position += count;
        return _objects.Slice(Position - count, count);
    }

    private ushort ReadNumber(int size) => size == 1 ? Take(1)[0] : BinaryPrimitives.ReadUInt16LittleEndian(Take(2));
}

// Writes STEP files with names, colours and assemblies.
#pragma once

#include <Message.hxx>
#include <Message_Messenger.hxx>
#include <Quantity_Color.hxx>
#include <STEPCAFControl_Writer.hxx>
#include <Standard_Failure.hxx>
#include <TDataStd_Name.hxx>
#include <TDocStd_Document.hxx>
#include <XCAFApp_Application.hxx>
#include <XCAFDoc_ColorTool.hxx>
#include <XCAFDoc_DocumentTool.hxx>
#include <XCAFDoc_ShapeTool.hxx>

#include <iostream>
#include <string>

class Products
{
public:
    Products() { XCAFApp_Application::GetApplication()->NewDocument("MDTV-XCAF", document); }

    TDF_Label addPart(const TopoDS_Shape &shape, const char *name)
    {
        return named(shapes()->AddShape(shape, false), name);
    }

    TDF_Label addAssembly(const char *name) { return named(shapes()->NewShape(), name); }

    TDF_Label use(const TDF_Label &assembly, const TDF_Label &product, const char *name,
                  const gp_Trsf &placement)
    {
        return named(shapes()->AddComponent(assembly, product, placement), name);
    }

    TDF_Label subShape(const TDF_Label &part, const TopoDS_Shape &shape)
    {
        return shapes()->AddSubShape(part, shape);
    }

    void paint(const TDF_Label &label, int red, int green, int blue)
    {
        const Quantity_Color color(red / 255.0, green / 255.0, blue / 255.0, Quantity_TOC_sRGB);
        XCAFDoc_DocumentTool::ColorTool(document->Main())
            ->SetColor(label, color, XCAFDoc_ColorSurf);
    }

    // With a prefix, each part goes to a file of its own beside the assembly.
    void write(const std::string &path, const char *prefix = nullptr)
    {
        shapes()->UpdateAssemblies();
        STEPCAFControl_Writer writer;
        if (!writer.Transfer(document, STEPControl_AsIs, prefix) ||
            writer.Write(path.c_str()) != IFSelect_RetDone)
            throw Standard_Failure(("cannot write " + path).c_str());
    }

private:
    Handle(TDocStd_Document) document;

    Handle(XCAFDoc_ShapeTool) shapes() { return XCAFDoc_DocumentTool::ShapeTool(document->Main()); }

    static TDF_Label named(const TDF_Label &label, const char *name)
    {
        TDataStd_Name::Set(label, TCollection_ExtendedString(name, true));
        return label;
    }
};

// Runs a tool without the kernel's chatter, and returns its exit status.
template <typename Work>
int runQuietly(Work work) noexcept
{
    try {
        Message::DefaultMessenger()->ChangePrinters().Clear();
        work();
        return 0;
    } catch (const Standard_Failure &failure) {
        std::cerr << failure.DynamicType()->Name() << ": " << failure.GetMessageString() << '\n';
    } catch (const std::exception &failure) {
        std::cerr << failure.what() << '\n';
    }
    return 1;
}

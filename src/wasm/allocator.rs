//! A solver's step makes and drops hundreds of short vectors. Handing the same few blocks out again
//! is several times quicker than the standard allocator, which merges and splits them each time.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr;

/// Small blocks come in multiples of this many bytes, and are aligned to it.
const GRAIN: usize = 8;
const SIZE_CLASSES: usize = 32;
/// Per class, which bounds the idle memory at about a megabyte.
const MOST_KEPT: usize = 256;

/// Freed blocks of one size. Each begins with the address of the next.
struct FreeList {
    first: Cell<*mut u8>,
    length: Cell<usize>,
}

struct Allocator([FreeList; SIZE_CLASSES]);

// SAFETY: this file is only compiled for WebAssembly without threads.
unsafe impl Sync for Allocator {}

#[global_allocator]
static ALLOCATOR: Allocator = Allocator(
    [const { FreeList { first: Cell::new(ptr::null_mut()), length: Cell::new(0) } }; SIZE_CLASSES],
);

impl Allocator {
    /// The list for a small block, and the layout of all blocks on it.
    fn class_of(&self, layout: Layout) -> Option<(&FreeList, Layout)> {
        let class = layout.size().wrapping_sub(1) / GRAIN;
        let list = self.0.get(class).filter(|_| layout.align() <= GRAIN)?;
        Some((list, Layout::from_size_align((class + 1) * GRAIN, GRAIN).ok()?))
    }
}

// SAFETY: every block comes from `System` and returns to it with the same layout, its class's if it
// has one. A block on a list is unused, and is large enough and aligned for an address.
unsafe impl GlobalAlloc for Allocator {
    #[inline(never)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match self.class_of(layout) {
            Some((list, _)) if list.length.get() > 0 => {
                list.length.set(list.length.get() - 1);
                list.first.replace(unsafe { list.first.get().cast::<*mut u8>().read() })
            }
            class => unsafe { System.alloc(class.map_or(layout, |(_, layout)| layout)) },
        }
    }

    #[inline(never)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match self.class_of(layout) {
            Some((list, _)) if list.length.get() < MOST_KEPT => {
                list.length.set(list.length.get() + 1);
                unsafe { block.cast::<*mut u8>().write(list.first.replace(block)) }
            }
            class => unsafe { System.dealloc(block, class.map_or(layout, |(_, layout)| layout)) },
        }
    }

    #[inline(never)]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe {
            let wanted = Layout::from_size_align_unchecked(size, layout.align());
            if self.class_of(layout).is_none() && self.class_of(wanted).is_none() {
                return System.realloc(block, layout, size);
            }
            let moved = self.alloc(wanted);
            if !moved.is_null() {
                ptr::copy_nonoverlapping(block, moved, size.min(layout.size()));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}
